package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.fuzz.memory.run.FuzzTarget;
import tandem.difftest.guest.Guest;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** The flags that say what to run, and on how large a machine. */
final class GuestOptions {
    @Option(names = "--xv6", paramLabel = "DIR", description = "A built xv6 tree. Default: the bundled xv6.")
    @Nullable
    Path tree;

    @Option(names = "--kernel", paramLabel = "ELF", description = "A kernel, in place of a tree.")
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

    @Option(names = "--memory", paramLabel = "SIZE", description = "From 4M to 1G. Default: 128M.")
    String memory = "128M";

    Guest guest() {
        if (Stream.of(tree, kernel, variant).filter(Objects::nonNull).count() > 1) {
            throw new BadInputException("--xv6, --kernel and --variant each name a kernel; give only one");
        }
        Guest guest;
        if (tree != null) {
            guest = Guest.ofTree(tree);
        } else {
            guest = kernel != null ? Guest.ofKernel(kernel) : Guest.bundled(Optional.ofNullable(variant));
        }
        return disk == null ? guest : guest.withDisk(disk);
    }

    /** The guest, if its disk is xv6's and has room for the fuzzer's files. */
    Guest guestToFuzz() {
        Guest guest = guest();
        try {
            FuzzTarget.checkDisk(guest);
        } catch (BadInputException e) {
            Path image = disk == null && tree != null ? tree.resolve("fs.img") : disk;
            throw image == null ? e : new BadInputException(image + ": " + e.getMessage(), e);
        }
        return guest;
    }

    /** The guest, if any flag names one. */
    Optional<Guest> named() {
        return files().isEmpty() && variant == null ? Optional.empty() : Optional.of(guest());
    }

    /** The machine as asked for. A probe still has to fit it to the kernel. */
    Board board() {
        return Board.DEFAULT.withHarts(harts).withRam(Units.memory(memory));
    }

    /** The user's files, which no output may replace. */
    List<Path> files() {
        Stream<Path> ofTree =
                tree == null ? Stream.of() : Stream.of(tree.resolve("kernel/kernel"), tree.resolve("fs.img"));
        return Stream.concat(ofTree, Stream.of(kernel, disk).filter(Objects::nonNull))
                .toList();
    }
}
