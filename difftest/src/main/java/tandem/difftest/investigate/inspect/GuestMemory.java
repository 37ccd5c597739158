package tandem.difftest.investigate.inspect;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** Memory as one hart addresses it, whatever the permissions. Devices are left alone. */
public record GuestMemory(Machine machine, Hart hart) {
    /** Added to a physical address, gives one that no page table can map, and that always means that address. */
    public static final long PHYSICAL_WINDOW = 0xf000_0000_0000_0000L;

    /** The physical address behind one in the window. Any other is left as it is. */
    public static long outOfWindow(long address) {
        return address >>> 32 == PHYSICAL_WINDOW >>> 32 ? address - PHYSICAL_WINDOW : address;
    }

    /** Where the hart's page table maps this address, if it does. */
    public OptionalLong translate(long address) {
        long satp = hart.privilege() == Privilege.MACHINE ? 0 : hart.csr(Csr.SATP);
        return PageWalk.of(machine.ram(), satp, address).physical();
    }

    /**
     * As many of these bytes as can be read. An address of RAM that is not mapped is taken as physical, so that page
     * tables and the kernel's data stay in view in user mode.
     */
    public byte[] read(long address, int length) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (long next = address; bytes.size() < length; next++) {
            OptionalLong mapped = translate(next);
            long physical = outOfWindow(mapped.orElse(next));
            if (machine.ram().contains(physical, 1)) {
                bytes.write((int) machine.ram().read(physical, 1));
            } else if (mapped.isPresent() && Long.compareUnsigned(physical - Board.ROM, Board.ROM_SIZE) < 0) {
                bytes.write((int) machine.rom().read(physical - Board.ROM, 1));
            } else {
                break;
            }
        }
        return bytes.toByteArray();
    }

    /** What stores these bytes, found as {@link #read} finds them. Empty unless they all lie in RAM. */
    public Optional<Runnable> writer(long address, byte[] bytes) {
        long[] places = new long[bytes.length];
        Arrays.setAll(places, i -> outOfWindow(translate(address + i).orElse(address + i)));
        if (!Arrays.stream(places).allMatch(physical -> machine.ram().contains(physical, 1))) {
            return Optional.empty();
        }
        return Optional.of(() -> {
            for (int i = 0; i < bytes.length; i++) {
                machine.ram().write(places[i], 1, bytes[i]);
            }
            // The bytes may be a PTE's, and a restored machine has empty TLBs.
            machine.snapshot().restore();
        });
    }

    /** The bits of the instruction at this address, if it is mapped. */
    public OptionalInt instruction(long address) {
        byte[] bytes = translate(address).isPresent() ? read(address, Integer.BYTES) : new byte[0];
        int word = 0;
        for (int i = 0; i < bytes.length; i++) {
            word |= Byte.toUnsignedInt(bytes[i]) << (Byte.SIZE * i);
        }
        Instruction instruction = Instruction.decode(word);
        return bytes.length < instruction.length() ? OptionalInt.empty() : OptionalInt.of(instruction.bits());
    }
}
