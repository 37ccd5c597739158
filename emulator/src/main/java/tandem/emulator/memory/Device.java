package tandem.emulator.memory;

/** Registers in the physical address space. */
public interface Device {
    long read(long offset, int size);

    void write(long offset, int size, long value);

    /** An access that the device does not take is an access fault. */
    default boolean takes(long offset, int size) {
        return true;
    }
}
