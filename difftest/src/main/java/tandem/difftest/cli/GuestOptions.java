package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.fuzz.agent.Agents;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.tree.Xv6Tree;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** The flags that say what to run, and on how large a machine. */
final class GuestOptions {
    @Option(names = "--xv6", paramLabel = "DIR", description = "A built xv6 tree. Default: the bundled xv6.")
    @Nullable
    Path tree;

    @Option(names = "--build", description = "Run make in that tree first. Without this its Makefile is only read.")
    boolean build;

    @Option(
            names = "--kernel",
            paramLabel = "FILE",
            description = "A kernel, in place of a tree: an ELF file or a flat image.")
    @Nullable
    Path kernel;

    @Option(names = "--disk", paramLabel = "IMG", description = "A disk image. It is never written to.")
    @Nullable
    Path disk;

    @Option(names = "--variant", paramLabel = "NAME", description = "A variant of the bundled kernel, such as eager.")
    @Nullable
    String variant;

    @Option(names = "--harts", paramLabel = "N", description = "From 1 to 8. Default: 1.")
    int harts = 1;

    @Option(
            names = "--memory",
            paramLabel = "SIZE",
            description = "From 4M to 1G. Default: as the tree's Makefile says, or 128M.")
    @Nullable
    String memory;

    @Option(
            names = "--prompt",
            paramLabel = "TEXT",
            description = "Take this for a prompt too; the shell's own needs no flag. May be repeated.")
    List<String> prompts = new ArrayList<>();

    /** Only the commands that can run any guest have these flags. */
    private BootOptions boot = new BootOptions();

    private @Nullable Xv6Tree opened;

    GuestOptions with(BootOptions flags) {
        boot = flags;
        return this;
    }

    /** Builds it if that was asked for, and tells the user what they may not expect of it. */
    Guest guest(CommonOptions common) {
        return guest(common, common.quietly());
    }

    private Guest guest(CommonOptions common, RunControl limitOfBuild) {
        check();
        Guest guest;
        if (tree != null) {
            guest = guestOf(open(tree), common, limitOfBuild);
        } else {
            guest = kernel != null || boot.isUsed()
                    ? boot.guest(Optional.ofNullable(kernel))
                    : Guest.bundled(Optional.ofNullable(variant));
            guest = disk == null ? guest : guest.withDisk(disk);
            noticeUnnamedTree(common);
        }
        return guest.withPrompts(prompts);
    }

    private void check() {
        if (Stream.of(tree, kernel, variant).filter(Objects::nonNull).count() > 1) {
            throw new BadInputException("--xv6, --kernel and --variant each name a kernel; give only one");
        } else if (boot.isUsed() && (tree != null || variant != null)) {
            throw new BadInputException("--bios, --initrd and --append go with --kernel; xv6 starts without them");
        } else if (build && tree == null) {
            throw new BadInputException("--build runs make in a tree, which --xv6 must name, as in --xv6 .");
        } else if (prompts.stream().anyMatch(String::isBlank)) {
            throw new BadInputException("--prompt takes some text; a shell with no prompt needs no flag");
        }
        board();
    }

    private Xv6Tree open(Path top) {
        if (opened == null) {
            opened = new Xv6Tree(top, Optional.ofNullable(disk));
        }
        return opened;
    }

    private Guest guestOf(Xv6Tree xv6, CommonOptions common, RunControl limitOfBuild) {
        if (build) {
            xv6.build(limitOfBuild);
        }
        Guest guest = xv6.guest();
        xv6.staleness().ifPresent(common::notice);
        xv6.lackOfMemory().filter(lack -> memory == null).ifPresent(common::notice);
        guest.wanted().notices(harts).forEach(common::notice);
        return guest;
    }

    /** To be called when the guest is about to run: somebody who stands in a tree probably meant that one. */
    void noticeUnnamedTree(CommonOptions common) {
        if (tree == null && kernel == null && variant == null && !boot.isUsed()) {
            Path here = Path.of("").toAbsolutePath();
            Xv6Tree.around(here)
                    .map(top -> top.equals(here) ? Path.of(".") : here.relativize(top))
                    .ifPresent(top -> common.notice(
                            "This runs the bundled kernel, not the xv6 tree that you are in. For that, add --xv6 "
                                    + top));
        }
    }

    /** The guest, if its disk is xv6's and has room for the fuzzer's files. */
    Guest guestToFuzz(CommonOptions common, RunControl limitOfBuild) {
        Guest guest = guest(common, limitOfBuild);
        try {
            Agents.diskOf(guest);
        } catch (BadInputException e) {
            Path image = disk == null && tree != null ? tree.resolve("fs.img") : disk;
            throw image == null ? e : new BadInputException(image + ": " + e.getMessage(), e);
        }
        return guest;
    }

    /** The guest, if any flag names one. */
    Optional<Guest> named(CommonOptions common) {
        check();
        return files().isEmpty() && variant == null && !boot.isUsed() ? Optional.empty() : Optional.of(guest(common));
    }

    /** The machine as asked for. A probe still has to fit it to the kernel. */
    Board board() {
        Board board = boardWithoutTree();
        return tree == null || memory != null ? board : board.withRam(open(tree).ramBytes());
    }

    /** The machine as the flags alone have it. */
    Board boardWithoutTree() {
        Board board = Board.DEFAULT.withHarts(harts);
        return memory == null ? board : board.withRam(Units.memory(memory));
    }

    /** Empty for the bundled kernel. */
    Optional<Path> kernelFile() {
        return Optional.ofNullable(tree == null ? kernel : tree.resolve("kernel/kernel"));
    }

    /** The user's files, which no output may replace. */
    List<Path> files() {
        Stream<Path> ofTree =
                tree == null ? Stream.of() : Stream.of(tree.resolve("kernel/kernel"), tree.resolve("fs.img"));
        return Stream.of(ofTree, Stream.of(kernel, disk).filter(Objects::nonNull), boot.files())
                .flatMap(files -> files)
                .toList();
    }
}
