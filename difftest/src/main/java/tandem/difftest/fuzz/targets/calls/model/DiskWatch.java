package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.disk.BlockLayout;
import tandem.difftest.guest.disk.DiskCheck;
import tandem.difftest.guest.disk.DiskProblem;
import tandem.difftest.guest.disk.FileSystem;
import tandem.emulator.BadInputException;

/** Reads the disk after each call that may change it, and holds it to fsck's rules and to the model. */
final class DiskWatch {
    private final Caller caller;
    private final Optional<BlockLayout> layout;
    private final List<Stretch> stretches = new ArrayList<>();

    private int freeBlocks = Integer.MAX_VALUE;
    private int freeInodes = Integer.MAX_VALUE;
    private long orphans;
    private TreeImage last = new TreeImage(Node.root());
    private int writes;
    private boolean keepsStretches;

    /** The writes of one call, from the count before it to the count after it, and the files at those moments. */
    record Stretch(int from, int to, TreeImage before, TreeImage after, String call, Supplier<Transcript> transcript) {}

    /** Without a layout it checks nothing. */
    DiskWatch(Caller caller, Optional<BlockLayout> layout) {
        this.caller = caller;
        this.layout = layout;
    }

    /** Checks the disk as a process finds it, and gives its tree. Orphans that are there now may stay. */
    Node start() {
        Optional<DiskCheck> check = check(Long.MAX_VALUE);
        orphans = check.map(DiskWatch::orphansOf).orElse(0L);
        Node root = check.map(each -> Node.rootOf(each.disk())).orElseGet(Node::root);
        last = new TreeImage(root);
        writes = caller.session().writes().size();
        return root;
    }

    /** {@code held} is how many inodes without links may still be in use. */
    void compare(Node root, long held) {
        check(held).ifPresent(check -> {
            TreeImage wanted = new TreeImage(root);
            new TreeImage(Node.rootOf(check.disk())).differenceFrom(wanted).ifPresent(sentence -> {
                throw caller.violationOnDisk(Symptom.WRONG_FILES, "files", sentence);
            });
            int now = caller.session().writes().size();
            if (keepsStretches && now > writes) {
                stretches.add(new Stretch(writes, now, last, wanted, caller.blamedText(), caller.transcript()));
            }
            last = wanted;
            writes = now;
        });
    }

    /** Holds the disk to fsck's rules alone. */
    Optional<DiskCheck> check(long held) {
        return layout.map(known -> {
            DiskCheck check = new DiskCheck(read(known));
            boolean hasTooManyOrphans = orphansOf(check) - orphans > held;
            for (DiskProblem problem : check.problems()) {
                if (problem.kind() != DiskProblem.Kind.ORPHAN || hasTooManyOrphans) {
                    throw caller.violationOnDisk(
                            Symptom.DAMAGED_DISK, problem.kind().toString(), problem.sentence());
                }
            }
            freeBlocks = check.disk().freeBlocks();
            freeInodes = check.disk().freeInodes();
            return check;
        });
    }

    private FileSystem read(BlockLayout known) {
        try {
            return new FileSystem(caller.session().disk(), known);
        } catch (BadInputException e) {
            throw caller.violationOnDisk(Symptom.DAMAGED_DISK, "superblock", "Its superblock has been overwritten.");
        }
    }

    private static long orphansOf(DiskCheck check) {
        return check.problems().stream()
                .filter(problem -> problem.kind() == DiskProblem.Kind.ORPHAN)
                .count();
    }

    /** Whether the disk had less than this free when it was last read. */
    boolean lacks(int blocks, int inodes) {
        return freeBlocks < blocks || freeInodes < inodes;
    }

    /** Says whether the power may fail in the calls that follow. */
    void keepStretches(boolean keeps) {
        keepsStretches = keeps;
    }

    List<Stretch> stretches() {
        return stretches;
    }
}
