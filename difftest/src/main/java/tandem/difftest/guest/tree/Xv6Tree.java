package tandem.difftest.guest.tree;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.source.Build;
import tandem.difftest.guest.source.FolderBuild;
import tandem.emulator.BadInputException;

/** The folder of a user's xv6. Only {@link #build} and {@link #clean} run anything in it, or change it. */
public final class Xv6Tree {
    static final String KERNEL = "kernel/kernel";
    static final String DISK = "fs.img";

    private final TreeFiles files;
    private final Optional<Path> otherDisk;
    private Makefile makefile;

    public Xv6Tree(Path top) {
        this(top, Optional.empty());
    }

    /** With another disk, the tree's own is neither needed nor built. */
    public Xv6Tree(Path top, Optional<Path> otherDisk) {
        if (!Files.isDirectory(top)) {
            throw new BadInputException(top + ": no such folder; --xv6 takes the top of an xv6 tree");
        }
        this.files = new TreeFiles(top);
        this.otherDisk = otherDisk;
        this.makefile = new Makefile(files);
    }

    /** The top of the tree that a folder lies in, built or not. The sources of the bundled xv6 are no such tree. */
    public static Optional<Path> around(Path folder) {
        for (Path top = folder.toAbsolutePath().normalize(); top != null; top = top.getParent()) {
            TreeFiles files = new TreeFiles(top);
            if (Stream.of("Makefile", "GNUmakefile", "makefile").anyMatch(files::has)
                    && (files.has(KERNEL) || files.has("kernel/memlayout.h") || files.has("mkfs/mkfs.c"))) {
                return Optional.of(top);
            }
        }
        return Optional.empty();
    }

    private List<String> goals() {
        return otherDisk.isPresent() ? List.of(KERNEL) : List.of(KERNEL, DISK);
    }

    /** Runs make. If that overlooks a change, as it does one to the Makefile, it is told to make everything. */
    public void build(RunControl control) {
        Make.run(files.top(), goals(), control);
        makefile = new Makefile(files);
        if (staleness().isPresent()) {
            Make.run(
                    files.top(),
                    Stream.concat(Stream.of("-B"), goals().stream()).toList(),
                    control);
            makefile = new Makefile(files);
        }
    }

    /** Runs {@code make clean}, as {@code make grade} does first. */
    public void clean(RunControl control) {
        Make.run(files.top(), List.of("clean"), control);
    }

    public Guest guest() {
        for (String goal : goals()) {
            if (!Files.exists(files.top().resolve(goal))) {
                throw new BadInputException(files.top().resolve(goal) + ": no such file; " + adviceForNoBuild());
            }
        }
        Path kernel = files.top().resolve(KERNEL);
        Guest guest =
                Guest.ofKernel(kernel).withDisk(otherDisk.orElse(files.top().resolve(DISK)));
        return guest.wanting(QemuCommandLine.wantedBy(makefile))
                .from(() -> FolderBuild.of(
                                files.top(), kernel, guest.kernel(), StaleBuild.timeOfCopy(files, makefile, goals()))
                        .orElse(Build.NONE));
    }

    private String adviceForNoBuild() {
        return around(files.top())
                .filter(top -> makefile.filesRead().isEmpty())
                .map(top -> "--xv6 takes the top of the tree, which is " + top)
                .orElse("add --build, or run 'make " + String.join(" ", goals()) + "' in " + files.top());
    }

    /** The RAM that the tree's own {@code make qemu} would give. */
    public int ramBytes() {
        return TreeMemory.of(files, makefile).bytes();
    }

    /** The Makefile's LAB, which a course's tree sets in conf/lab.mk. Empty if it has none. */
    public String lab() {
        return makefile.expand("$(LAB)").strip();
    }

    /** A sentence on the sources that are newer than the build, if there are any. */
    public Optional<String> staleness() {
        return StaleBuild.notice(files, makefile, goals());
    }

    /** A sentence, if the kernel expects more than {@link #ramBytes}. */
    public Optional<String> lackOfMemory() {
        return TreeMemory.of(files, makefile).notice();
    }

    /** All that a user of {@link #guest} and {@link #ramBytes} should be told. */
    public List<String> notices() {
        return Stream.concat(staleness().stream(), lackOfMemory().stream()).toList();
    }
}
