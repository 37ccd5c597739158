package tandem.difftest.guest.tree;

import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the sources of a tree that are newer than what was built from them. Files outside the build never count. */
final class StaleBuild {
    private static final int NAMED = 3;
    private static final int MOST_FILES = 1 << 14;

    /** No build of xv6 takes less, from the writing of its first source to that of its last product. */
    private static final Duration COPYING_TIME = Duration.ofSeconds(2);

    private final TreeFiles files;
    private final BuildGraph graph;

    // Each file that is newer than one made from it, and that one.
    private final Map<String, String> newerSources = new LinkedHashMap<>();
    private final Map<String, String> newerProducts = new LinkedHashMap<>();

    private final List<FileTime> sourceTimes = new ArrayList<>();
    private final List<FileTime> productTimes = new ArrayList<>();

    private record Product(String name, FileTime time) {}

    /** A file, and the oldest of those that are made from it on the way to the goal. */
    private record Use(String name, Product oldest) {}

    private StaleBuild(TreeFiles files, Makefile makefile, List<String> goals) {
        this.files = files;
        this.graph = new BuildGraph(files, makefile);
        goals.forEach(goal -> files.modified(goal).ifPresent(time -> follow(new Product(goal, time))));
    }

    /** When the last product was written, if the tree is a copy that did not keep its times. */
    static Optional<FileTime> timeOfCopy(TreeFiles files, Makefile makefile, List<String> goals) {
        StaleBuild search = new StaleBuild(files, makefile, goals);
        return search.productTimes.stream().max(FileTime::compareTo).filter(search::isFreshCopy);
    }

    /** A sentence that names them, if there are any. The goals are the files that Tandem is about to use. */
    static Optional<String> notice(TreeFiles files, Makefile makefile, List<String> goals) {
        StaleBuild search = new StaleBuild(files, makefile, goals);
        if (search.productTimes.isEmpty()) {
            return Optional.empty();
        }
        FileTime built = Collections.max(search.productTimes);
        Map<String, String> newer = search.newerSources.isEmpty() ? search.newerProducts : search.newerSources;
        if (search.isFreshCopy(built)) {
            newer.keySet().removeIf(name -> !search.isAfter(name, built));
        }
        // xv6's rules do not depend on the Makefile, so any later run of make has to count as having seen it.
        List<String> makefiles = makefile.filesRead().stream()
                .filter(name -> !name.endsWith(".d") && search.isAfter(name, built))
                .toList();
        String advice =
                newer.isEmpty() ? "Add --build, or run 'make clean' and make again." : "Run make, or add --build.";
        makefiles.forEach(name -> newer.putIfAbsent(name, "the build"));
        return newer.isEmpty()
                ? Optional.empty()
                : Optional.of("The build in %s is out of date: %s. %s".formatted(files.top(), describe(newer), advice));
    }

    /** A disk that QEMU has written is newer than its build, so each source is also held to the files between. */
    private void follow(Product goal) {
        productTimes.add(goal.time);
        Map<String, FileTime> visited = new HashMap<>();
        Deque<Use> uses = new ArrayDeque<>();
        inputsOfGoal(goal.name).forEach(name -> uses.add(new Use(name, goal)));
        for (int count = 0; !uses.isEmpty() && count < MOST_FILES; ) {
            Use use = uses.remove();
            FileTime before = visited.get(use.name);
            if (before == null || use.oldest.time.compareTo(before) < 0) {
                count++;
                visited.put(use.name, use.oldest.time);
                Product oldest = visit(use);
                graph.inputsOf(use.name).forEach(name -> uses.add(new Use(name, oldest)));
            }
        }
    }

    /** Where the rules are past understanding, the usual sources in the usual folder stand in. */
    private List<String> inputsOfGoal(String goal) {
        List<String> inputs = List.copyOf(graph.inputsOf(goal));
        String folder = goal.equals(Xv6Tree.KERNEL) ? "kernel" : "user";
        boolean areKnown = !inputs.isEmpty() && inputs.stream().noneMatch(name -> name.contains(MakeVariables.UNKNOWN));
        return areKnown
                ? inputs
                : Stream.concat(inputs.stream(), files.matching(folder + "/*.{c,h,S,ld,pl}").stream())
                        .toList();
    }

    /** Gives the oldest product for the file's own inputs. */
    private Product visit(Use use) {
        FileTime time = files.modified(use.name).orElse(null);
        if (time == null) {
            return use.oldest;
        }
        boolean isSource = graph.inputsOf(use.name).isEmpty();
        (isSource ? sourceTimes : productTimes).add(time);
        if (time.compareTo(use.oldest.time) > 0) {
            (isSource ? newerSources : newerProducts).putIfAbsent(use.name, use.oldest.name);
            return use.oldest;
        }
        return new Product(use.name, time);
    }

    /** A copy that does not keep times writes all files within a moment, in an order that no build would. */
    private boolean isFreshCopy(FileTime built) {
        return !newerProducts.isEmpty()
                && sourceTimes.stream()
                        .allMatch(time -> time.toInstant().plus(COPYING_TIME).isAfter(built.toInstant()));
    }

    private boolean isAfter(String name, FileTime time) {
        return files.modified(name).filter(own -> own.compareTo(time) > 0).isPresent();
    }

    private static String describe(Map<String, String> newer) {
        String named = newer.entrySet().stream()
                .limit(NAMED)
                .map(entry -> entry.getKey() + " is newer than " + entry.getValue())
                .collect(Collectors.joining(", "));
        return newer.size() > NAMED ? named + ", and so on for " + (newer.size() - NAMED) + " more" : named;
    }
}
