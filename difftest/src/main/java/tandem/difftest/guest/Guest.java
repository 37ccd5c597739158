package tandem.difftest.guest;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.source.Build;
import tandem.difftest.guest.source.BuildSearch;
import tandem.difftest.guest.source.BundledBuild;
import tandem.difftest.guest.source.SourceMap;
import tandem.difftest.guest.source.UserPrograms;
import tandem.difftest.io.Lazy;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.DeviceTree;
import tandem.emulator.machine.Machine;

/** A kernel and its disk image, held in memory so that the user's files are read once and never written. */
public final class Guest {
    public static final int MAX_KERNEL_BYTES = 128 << 20;
    public static final int MAX_DISK_BYTES = 256 << 20;

    private static final int SECTOR = 512;

    private final Executable kernel;
    private final byte[] disk;
    private final Optional<Boot> boot;
    private final List<String> prompts;
    private final WantedMachine wanted;
    private final Supplier<Build> build;
    private final SourceMap kernelSource;
    private final Supplier<UserPrograms> programs;

    /** A disk of no bytes is no disk. */
    public Guest(Executable kernel, byte[] disk) {
        this(
                kernel,
                disk,
                Optional.empty(),
                List.of(),
                WantedMachine.ANY,
                new Lazy<>(() -> BuildSearch.matching(kernel)));
    }

    private Guest(
            Executable kernel,
            byte[] disk,
            Optional<Boot> boot,
            List<String> prompts,
            WantedMachine wanted,
            Supplier<Build> build) {
        this.boot = boot;
        this.kernel = kernel;
        this.disk = disk;
        this.prompts = prompts;
        this.wanted = wanted;
        this.build = build;
        this.kernelSource =
                new SourceMap("", kernel, file -> build.get().kernelSources().read(file));
        this.programs = new Lazy<>(() -> new UserPrograms(filesOn(disk), build));
    }

    private static Map<String, byte[]> filesOn(byte[] disk) {
        try {
            return new DiskImage(disk).files();
        } catch (BadInputException notXv6s) {
            return Map.of();
        }
    }

    /** The bundled xv6, or a variant of it. */
    public static Guest bundled(Optional<String> variant) {
        BundledBuild build = new BundledBuild(variant);
        byte[] kernel = build.kernel()
                .orElseThrow(() -> new BadInputException("there is no variant '" + variant.orElse("")
                        + "'; the variants are " + String.join(", ", BundledBuild.variants())));
        String name = "the bundled xv6" + variant.map(v -> " (" + v + ")").orElse("");
        return new Guest(
                new Executable(name, kernel),
                build.disk(),
                Optional.empty(),
                List.of(),
                WantedMachine.ANY,
                () -> build);
    }

    public static Guest ofKernel(Path file) {
        return ofKernel(file, new Executable(file.toString(), UserFiles.read(file, "kernel", MAX_KERNEL_BYTES)));
    }

    /** For a file that has been read. */
    public static Guest ofKernel(Path file, Executable kernel) {
        return new Guest(kernel, new byte[0]).from(() -> BuildSearch.around(file, kernel));
    }

    /** Says where the sources are. The build is looked for only when a report wants a line of them. */
    public Guest from(Supplier<Build> search) {
        return new Guest(kernel, disk, boot, prompts, wanted, new Lazy<>(search));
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
        return new Guest(kernel, image, boot, prompts, wanted, build);
    }

    public Guest withBoot(Boot how) {
        return new Guest(kernel, disk, Optional.of(how), prompts, wanted, build);
    }

    /** Empty for a guest that starts as xv6 does. */
    public Optional<Boot> boot() {
        return boot;
    }

    /** Texts to take for prompts, besides those that the shell's reads give away. */
    public Guest withPrompts(List<String> texts) {
        return new Guest(kernel, disk, boot, List.copyOf(texts), wanted, build);
    }

    public List<String> prompts() {
        return prompts;
    }

    /** Says what the guest's Makefile asks QEMU for. */
    public Guest wanting(WantedMachine machine) {
        return new Guest(kernel, disk, boot, prompts, machine, build);
    }

    public WantedMachine wanted() {
        return wanted;
    }

    /** A machine at reset with this guest in it, ready to run alone. */
    public Machine load(Board board) {
        Machine machine = loadToFollow(board);
        if (leavesRoomForDeviceTree(board)) {
            placeDeviceTree(machine, boot.orElse(Boot.PLAIN).describe(kernel, board));
        }
        return machine;
    }

    /** The same without a device tree, which the reference will give. */
    public Machine loadToFollow(Board board) {
        Machine machine = new Machine(board, disk);
        boot.ifPresentOrElse(how -> how.load(kernel, machine), () -> Boot.loadWithoutFirmware(kernel, machine));
        return machine;
    }

    /** QEMU does not start a guest that leaves none. The emulator can run it alone, without the tree. */
    public boolean leavesRoomForDeviceTree(Board board) {
        return !kernel.occupies(board.deviceTree(), DeviceTree.MOST_BYTES);
    }

    /** Puts the tree into RAM, and the initrd where the tree says. */
    public void placeDeviceTree(Machine machine, byte[] tree) {
        machine.ram().writeBytes(machine.board().deviceTree(), tree);
        boot.ifPresent(how -> how.placeInitrd(tree, machine.ram()));
    }

    public Executable kernel() {
        return kernel;
    }

    public SourceMap kernelSource() {
        return kernelSource;
    }

    public UserPrograms programs() {
        return programs.get();
    }

    /** Callers do not change it. */
    public byte[] disk() {
        return disk;
    }

    public boolean hasDisk() {
        return disk.length > 0;
    }
}
