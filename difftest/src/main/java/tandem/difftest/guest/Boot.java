package tandem.difftest.guest;

import java.util.Arrays;
import java.util.Optional;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.BoardDescription;
import tandem.emulator.machine.DeviceTree;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;

/**
 * How a guest starts that asks for more than xv6 does: under firmware, from a flat image, or with a command line. It
 * gets a CPU without the hypervisor and debug triggers.
 *
 * @param firmware is also the guest's kernel if it was given alone
 * @param initrd has no bytes if there is none
 */
@SuppressWarnings("ArrayRecordComponent") // Callers do not change it.
public record Boot(Optional<Executable> firmware, byte[] initrd, String commandLine) {
    public static final int MAX_FIRMWARE_BYTES = 32 << 20;
    public static final int MAX_INITRD_BYTES = 256 << 20;
    public static final int LONGEST_COMMAND_LINE = 4096;

    /** No more than the board and the CPU. */
    public static final Boot PLAIN = new Boot(Optional.empty(), new byte[0], "");

    /** What the probes find on QEMU 10.0 for such a guest. */
    public static final Profile PROFILE = Profile.QEMU_10_0.with(Trait.NO_HYPERVISOR);

    private static final long KERNEL_ALIGNMENT = 2 * Board.MIB;
    private static final long FARTHEST_INITRD = 512 * Board.MIB;

    public Boot {
        if (commandLine.length() > LONGEST_COMMAND_LINE || commandLine.indexOf(0) >= 0) {
            throw new BadInputException("a kernel's command line is text of at most 4,096 characters");
        }
    }

    /** Where a flat kernel goes. */
    public long kernelAddress() {
        return firmware.map(file -> (file.end() + KERNEL_ALIGNMENT - 1) & -KERNEL_ALIGNMENT)
                .orElse(Board.RAM);
    }

    /** Whether the guest is only firmware, which then stands in for its kernel. */
    public boolean isFirmwareAlone(Executable kernel) {
        return Arrays.equals(firmwareBytes(), kernel.bytes());
    }

    void load(Executable kernel, Machine machine) {
        if (firmware.isEmpty()) {
            loadWithoutFirmware(kernel, machine);
        } else {
            loadFirmware(firmware.get(), machine);
            if (isFirmwareAlone(kernel)) {
                machine.rom().pointToKernel(0);
            } else if (kernel.overlaps(firmware.get())) {
                throw new BadInputException("%s: it loads at %s, over the firmware; if it needs none, give --bios none"
                        .formatted(kernel.name(), Hex.of(kernel.start())));
            } else {
                loadKernel(kernel, machine);
            }
        }
        Board board = machine.board();
        if (kernel.end() > (initrd.length > 0 ? initrdAddress(kernel, board) : board.deviceTree())
                || (initrd.length > 0 && initrdAddress(kernel, board) + initrd.length > board.deviceTree())) {
            throw new BadInputException(
                    "%s: it does not fit in %dM of RAM with its initrd and the device tree; give more with --memory"
                            .formatted(kernel.name(), board.ramBytes() / Board.MIB));
        }
    }

    /** Harts start at the first byte of RAM, whatever the kernel's entry point is. */
    static void loadWithoutFirmware(Executable kernel, Machine machine) {
        refuseFlash(kernel);
        kernel.loadInto(machine.ram());
        machine.rom().pointToKernel(startOf(kernel, machine.board()));
    }

    private static void loadFirmware(Executable firmware, Machine machine) {
        refuseFlash(firmware);
        if (firmware.occupies(firmware.entry(), 1)) {
            firmware.copyInto(machine.ram());
        } else {
            firmware.loadInto(machine.ram());
        }
        if (machine.board().profile().has(Trait.FIRMWARE_STARTS_AT_ENTRY)) {
            machine.rom().pointToFirmware(firmware.entry());
        }
    }

    private static void loadKernel(Executable kernel, Machine machine) {
        refuseFlash(kernel);
        kernel.copyInto(machine.ram());
        machine.rom().pointToKernel(startOf(kernel, machine.board()));
    }

    /** QEMU would load such a segment, though it drops any other that lies below RAM. */
    private static void refuseFlash(Executable file) {
        if (file.occupies(Board.FLASH, Board.FLASH_BANKS * Board.FLASH_SIZE)) {
            throw new BadInputException("%s: it loads into the flash at %s, and Tandem loads programs only into RAM"
                    .formatted(file.name(), Hex.of(Board.FLASH)));
        }
    }

    /** Where firmware is told to go on. */
    private static long startOf(Executable kernel, Board board) {
        return board.profile().has(Trait.KERNEL_STARTS_AT_ENTRY) ? kernel.entry() : kernel.start();
    }

    private static long initrdAddress(Executable kernel, Board board) {
        return kernel.start() + Math.min(board.ramBytes() / 2, FARTHEST_INITRD);
    }

    byte[] describe(Executable kernel, Board board) {
        return BoardDescription.of(board, commandLine, initrdAddress(kernel, board), initrd.length)
                .flatten();
    }

    /** QEMUs differ in where they put it, and say so in the tree. */
    void placeInitrd(byte[] deviceTree, Memory ram) {
        DeviceTree.parse(deviceTree)
                .flatMap(root -> root.child("chosen"))
                .flatMap(chosen -> chosen.number("linux,initrd-start"))
                .filter(address -> ram.contains(address, initrd.length))
                .ifPresent(address -> ram.writeBytes(address, initrd));
    }

    /** For two boots of one kernel. Before version 4, a recording had firmware that was alone only as its kernel. */
    public boolean isSameAs(Boot recorded, Executable kernel) {
        return commandLine.equals(recorded.commandLine)
                && Arrays.equals(initrd, recorded.initrd)
                && (Arrays.equals(firmwareBytes(), recorded.firmwareBytes())
                        || (isFirmwareAlone(kernel) && recorded.firmware.isEmpty()));
    }

    /** An ELF file, or no bytes. */
    public byte[] firmwareBytes() {
        return firmware.map(Executable::bytes).orElse(new byte[0]);
    }
}
