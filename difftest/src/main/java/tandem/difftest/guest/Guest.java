package tandem.difftest.guest;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import tandem.difftest.io.Resources;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** A kernel and its disk image, held in memory so that the user's files are read once and never written. */
public final class Guest {
    public static final int MAX_KERNEL_BYTES = 64 << 20;
    public static final int MAX_DISK_BYTES = 256 << 20;

    private static final int SECTOR = 512;

    private final Executable kernel;
    private final byte[] disk;
    private final List<String> prompts;

    /** A disk of no bytes is no disk. */
    public Guest(Executable kernel, byte[] disk) {
        this(kernel, disk, List.of());
    }

    private Guest(Executable kernel, byte[] disk, List<String> prompts) {
        this.kernel = kernel;
        this.disk = disk;
        this.prompts = prompts;
    }

    /** The bundled xv6, or a variant of it. */
    public static Guest bundled(Optional<String> variant) {
        byte[] kernel = variant.map(Guest::variantKernel).orElseGet(() -> Resources.get("xv6/kernel/kernel"));
        String name = "the bundled xv6" + variant.map(v -> " (" + v + ")").orElse("");
        return new Guest(new Executable(name, kernel), Resources.get("xv6/fs.img"));
    }

    private static byte[] variantKernel(String name) {
        return Optional.of(name)
                .filter(plain -> plain.matches("[a-z0-9-]+"))
                .flatMap(plain -> Resources.find("xv6/variants/" + plain + "/kernel"))
                .orElseThrow(() -> new BadInputException("there is no variant '" + name + "'; the variants are "
                        + String.join(", ", Resources.list("xv6/variants"))));
    }

    public static Guest ofKernel(Path file) {
        return new Guest(
                new Executable(file.toString(), UserFiles.read(file, "kernel", MAX_KERNEL_BYTES)), new byte[0]);
    }

    public Guest withDisk(Path file) {
        byte[] image = UserFiles.read(file, "disk image", MAX_DISK_BYTES);
        if (image.length == 0 || image.length % SECTOR != 0) {
            throw new BadInputException("%s: this is no disk image: its %d bytes are not one or more sectors of %d"
                    .formatted(file, image.length, SECTOR));
        }
        return withDisk(image);
    }

    public Guest withDisk(byte[] image) {
        return new Guest(kernel, image, prompts);
    }

    /** Texts to take for prompts, besides those that the shell's reads give away. */
    public Guest withPrompts(List<String> texts) {
        return new Guest(kernel, disk, List.copyOf(texts));
    }

    public List<String> prompts() {
        return prompts;
    }

    /** A machine at reset with this guest in it. */
    public Machine load(Board board) {
        Machine machine = new Machine(board, disk);
        kernel.loadInto(machine.ram());
        return machine;
    }

    public Executable kernel() {
        return kernel;
    }

    /** Callers do not change it. */
    public byte[] disk() {
        return disk;
    }

    public boolean hasDisk() {
        return disk.length > 0;
    }
}
