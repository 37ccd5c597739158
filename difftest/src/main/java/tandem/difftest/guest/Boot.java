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
 * gets the whole board and a device tree, and a CPU without the hypervisor and debug triggers.
 *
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

    void load(Executable kernel, Machine machine) {
        machine.completeBoard();
        firmware.orElse(kernel).loadInto(machine.ram());
        if (firmware.isPresent()) {
            if (kernel.start() < firmware.get().end()) {
                throw new BadInputException("%s: it loads at %s, over the firmware; if it needs none, give --bios none"
                        .formatted(kernel.name(), Hex.of(kernel.start())));
            }
            kernel.copyInto(machine.ram());
            machine.rom().pointToKernel(kernel.start());
        }
        Board board = machine.board();
        if (kernel.end() > (initrd.length > 0 ? initrdAddress(kernel, board) : board.deviceTree())
                || (initrd.length > 0 && initrdAddress(kernel, board) + initrd.length > board.deviceTree())) {
            throw new BadInputException(
                    "%s: it does not fit in %dM of RAM with its initrd and the device tree; give more with --memory"
                            .formatted(kernel.name(), board.ramBytes() / Board.MIB));
        }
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

    public boolean isSameAs(Boot other) {
        return commandLine.equals(other.commandLine)
                && Arrays.equals(initrd, other.initrd)
                && Arrays.equals(firmwareBytes(), other.firmwareBytes());
    }

    /** An ELF file, or no bytes. */
    public byte[] firmwareBytes() {
        return firmware.map(Executable::bytes).orElse(new byte[0]);
    }
}
