package tandem.emulator.memory;

import tandem.emulator.isa.Hex;

/** Registers in the physical address space. */
public interface Device {
    long read(long offset, int size);

    void write(long offset, int size, long value);

    /** What a report calls the register that a read at this offset finds. */
    default String registerName(long offset) {
        return "at offset " + Hex.of(offset);
    }

    /** Whether the next read at this offset depends on who made the machine, and so cannot be computed. */
    default boolean showsIdentity(long offset) {
        return false;
    }

    /** An access that the device does not take is an access fault. */
    default boolean takes(long offset, int size) {
        return true;
    }
}
