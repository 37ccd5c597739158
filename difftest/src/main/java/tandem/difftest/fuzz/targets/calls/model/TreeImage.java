package tandem.difftest.fuzz.targets.calls.model;

import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;

/** Every path of a tree at one moment, with what it leads to. */
final class TreeImage {
    private final SortedMap<String, Item> items = new TreeMap<>();

    private record Item(int type, ByteBuffer bytes) {}

    TreeImage(Node root) {
        add("", root);
    }

    private void add(String path, Node node) {
        items.put(path, new Item(node.type, ByteBuffer.wrap(node.bytes)));
        node.entries.forEach((name, child) -> add(path + "/" + name, child));
    }

    /** A sentence on the first thing in which this differs from what it should be. */
    Optional<String> differenceFrom(TreeImage wanted) {
        return Stream.concat(wanted.items.keySet().stream(), items.keySet().stream())
                .flatMap(
                        path -> difference(items.get(path), wanted.items.get(path))
                                .map(predicate -> path + " " + predicate + ".")
                                .stream())
                .findFirst();
    }

    private static Optional<String> difference(@Nullable Item found, @Nullable Item wanted) {
        if (found == null || wanted == null) {
            return Optional.of(found == null ? "is missing" : "is there, and should not be");
        } else if (found.type != wanted.type) {
            return Optional.of("has the type %d, and should have %d".formatted(found.type, wanted.type));
        } else if (found.bytes.limit() != wanted.bytes.limit()) {
            return Optional.of("has %s, and should have %s"
                    .formatted(Text.count(found.bytes.limit(), "byte"), Text.count(wanted.bytes.limit())));
        }
        int first = found.bytes.mismatch(wanted.bytes);
        return first < 0 ? Optional.empty() : Optional.of("has a wrong byte at offset " + Text.count(first));
    }

    /** Whether a crash can leave this: a call happens wholly or not at all, but a write may stop part of the way. */
    boolean liesBetween(TreeImage before, TreeImage after) {
        return items.equals(before.items)
                || (items.keySet().equals(after.items.keySet())
                        && items.keySet().stream()
                                .allMatch(path ->
                                        liesBetween(items.get(path), before.items.get(path), after.items.get(path))));
    }

    private static boolean liesBetween(@Nullable Item found, @Nullable Item before, @Nullable Item after) {
        if (found == null || before == null || after == null || found.type != after.type) {
            return Objects.equals(found, after);
        }
        int done = found.bytes.mismatch(after.bytes);
        return done < 0
                || (after.bytes.limit() >= before.bytes.limit()
                        && rest(found.bytes, done).equals(rest(before.bytes, done)));
    }

    private static ByteBuffer rest(ByteBuffer bytes, int from) {
        return bytes.duplicate().position(Math.min(from, bytes.limit()));
    }
}
