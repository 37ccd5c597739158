package tandem.difftest.guest.disk;

import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How an inode's 13 pointers lead to a file's blocks. The disk does not say, and the fs lab changes it.
 *
 * @param depths for each pointer: 0 if it is direct, 1 if it is indirect, and so on
 */
public record BlockLayout(List<Integer> depths) {
    static final int POINTERS = 13;
    static final int POINTERS_IN_BLOCK = Superblock.BLOCK / Integer.BYTES;

    /** xv6's own comes first, then the fs lab's, and then those of students who went further. */
    public static final List<BlockLayout> KNOWN = List.of(
            endingIn(1), endingIn(1, 2), endingIn(1, 2, 3), endingIn(1, 1, 2), endingIn(1, 1), endingIn(1, 2, 2));

    private static final List<String> NAMES = List.of("direct", "indirect", "doubly indirect", "triply indirect");

    private static BlockLayout endingIn(Integer... last) {
        return new BlockLayout(Stream.concat(Collections.nCopies(POINTERS - last.length, 0).stream(), Stream.of(last))
                .toList());
    }

    /** How many blocks a pointer of this depth leads to. */
    static int reach(int depth) {
        return depth == 0 ? 1 : POINTERS_IN_BLOCK * reach(depth - 1);
    }

    public long largestFile() {
        return depths.stream().mapToLong(BlockLayout::reach).sum() * Superblock.BLOCK;
    }

    @Override
    public String toString() {
        return depths.stream()
                .distinct()
                .map(depth -> Collections.frequency(depths, depth) + " " + NAMES.get(depth))
                .collect(Collectors.joining(", "));
    }
}
