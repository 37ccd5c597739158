package tandem.difftest.guest.disk;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tandem.difftest.io.Text;

/** Holds a file system to xv6's rules, as fsck does, and repairs nothing. */
public final class DiskCheck {
    static final int MOST_PROBLEMS = 1000;

    private static final int MOST_BLOCKS_NAMED = 8;
    private static final int LONGEST_PATH = 200;

    private final FileSystem disk;
    private final List<DiskProblem> problems;
    /** The first path that was found to each inode. */
    private final Map<Integer, String> paths = new HashMap<>();
    /** The entries that name each inode. xv6 counts a directory's "..", but not its ".". */
    private final Map<Integer, Integer> names = new HashMap<>();

    private record Visit(Inode directory, int parent) {}

    public DiskCheck(FileSystem disk) {
        this.disk = disk;
        this.problems = new ArrayList<>(disk.problems());
        checkTree();
        disk.inodes().forEach(this::checkInode);
        checkBitmap();
        problems.sort(Comparator.comparing(DiskProblem::kind));
    }

    /** For an image whose kernel is not at hand: the check under the layout that leaves the fewest problems. */
    public static DiskCheck underLikeliestLayout(ByteBuffer image) {
        DiskCheck best = new DiskCheck(new FileSystem(image, BlockLayout.KNOWN.get(0)));
        for (BlockLayout layout : BlockLayout.KNOWN.subList(1, BlockLayout.KNOWN.size())) {
            DiskCheck other = best.problems.isEmpty() ? best : new DiskCheck(new FileSystem(image, layout));
            best = other.problems.size() < best.problems.size() ? other : best;
        }
        return best;
    }

    public FileSystem disk() {
        return disk;
    }

    /** The gravest comes first. */
    public List<DiskProblem> problems() {
        return problems;
    }

    private void checkTree() {
        Optional<Inode> root = disk.inode(Superblock.ROOT).filter(Inode::isDirectory);
        if (root.isEmpty()) {
            report(DiskProblem.Kind.BAD_INODE, "Inode 1 must be the root directory, and is not a directory.");
            return;
        }
        paths.put(Superblock.ROOT, "/");
        Deque<Visit> waiting = new ArrayDeque<>(List.of(new Visit(root.get(), Superblock.ROOT)));
        while (!waiting.isEmpty()) {
            checkDirectory(waiting.remove(), waiting);
        }
    }

    private void checkDirectory(Visit visit, Deque<Visit> waiting) {
        int number = visit.directory.number();
        String path = paths.getOrDefault(number, "");
        Map<String, Integer> seen = new HashMap<>();
        for (Inode.Entry entry : disk.entries(visit.directory)) {
            String name = path.substring(Math.max(0, path.length() - LONGEST_PATH))
                    + (path.equals("/") ? "" : "/")
                    + entry.name();
            Optional<Inode> target = disk.inode(entry.inode());
            if (seen.putIfAbsent(entry.name(), entry.inode()) != null) {
                report(
                        DiskProblem.Kind.BAD_DIRECTORY,
                        "The directory %s has the name '%s' twice.".formatted(path, entry.name()));
            }
            if (target.isEmpty()) {
                report(
                        DiskProblem.Kind.DANGLING_ENTRY,
                        "The entry %s leads to inode %s, which is not in use.".formatted(name, entry.inode()));
                continue;
            }
            names.merge(entry.inode(), entry.name().equals(".") ? 0 : 1, Integer::sum);
            String earlier = entry.isDots() ? null : paths.putIfAbsent(entry.inode(), name);
            if (target.get().isDirectory() && earlier != null) {
                report(
                        DiskProblem.Kind.BAD_DIRECTORY,
                        "The directory %s has a second name, %s.".formatted(earlier, name));
            } else if (target.get().isDirectory() && !entry.isDots()) {
                waiting.add(new Visit(target.get(), number));
            }
        }
        if (seen.getOrDefault(".", 0) != number) {
            report(DiskProblem.Kind.BAD_DIRECTORY, "The directory %s has no '.' that leads to itself.".formatted(path));
        } else if (seen.getOrDefault("..", 0) != visit.parent) {
            report(
                    DiskProblem.Kind.BAD_DIRECTORY,
                    "The directory %s has no '..' that leads to its parent.".formatted(path));
        }
    }

    private void checkInode(Inode inode) {
        int number = inode.number();
        String which = "Inode " + number + (paths.containsKey(number) ? " (" + paths.get(number) + ")" : "");
        int named = names.getOrDefault(number, 0);
        long needed = (inode.size() + Superblock.BLOCK - 1) / Superblock.BLOCK;
        int present = disk.blocksOf(number).headMap((int) needed).size();
        // MIT's mkfs rounds the root's size up to the next block, even when it is a whole number of blocks.
        if (present < needed - (number == Superblock.ROOT ? 1 : 0)) {
            report(
                    DiskProblem.Kind.MISSING_BLOCK,
                    "%s needs %s for its size, and has %s.".formatted(which, Text.count(needed, "block"), present));
        }
        if (!paths.containsKey(number) && inode.links() == 0) {
            report(DiskProblem.Kind.ORPHAN, which + " has no links left, and has not been freed.");
        } else if (!paths.containsKey(number)) {
            report(
                    DiskProblem.Kind.UNNAMED_INODE,
                    "%s has a link count of %s, but no path leads to it, so it and its blocks can never be freed."
                            .formatted(which, inode.links()));
        } else if (named != inode.links()) {
            report(
                    DiskProblem.Kind.LINK_COUNT,
                    "%s has a link count of %s, which should be %s.".formatted(which, inode.links(), named));
        }
    }

    private void checkBitmap() {
        Superblock superblock = disk.superblock();
        BitSet used = new BitSet();
        used.set(0, superblock.dataStart());
        IntStream.range(0, superblock.blocks())
                .filter(block -> disk.ownerOf(block) != 0)
                .forEach(used::set);
        BitSet lost = disk.marked();
        BitSet unmarked = (BitSet) used.clone();
        unmarked.andNot(lost);
        lost.andNot(used);
        if (!unmarked.isEmpty()) {
            report(
                    DiskProblem.Kind.FREE_BLOCK_IN_USE,
                    "The bitmap marks %s as free, though in use: %s."
                            .formatted(Text.count(unmarked.cardinality(), "block"), some(unmarked)));
        }
        if (!lost.isEmpty()) {
            report(
                    DiskProblem.Kind.LOST_BLOCK,
                    "The bitmap marks %s as in use that no inode owns: %s."
                            .formatted(Text.count(lost.cardinality(), "block"), some(lost)));
        }
    }

    private static String some(BitSet blocks) {
        return blocks.stream()
                .limit(MOST_BLOCKS_NAMED)
                .mapToObj(Integer::toString)
                .collect(Collectors.joining(", ", "", blocks.cardinality() > MOST_BLOCKS_NAMED ? " and more" : ""));
    }

    private void report(DiskProblem.Kind kind, String sentence) {
        if (problems.size() < 2 * MOST_PROBLEMS) {
            problems.add(new DiskProblem(kind, sentence));
        }
    }
}
