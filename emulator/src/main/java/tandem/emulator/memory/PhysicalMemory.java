package tandem.emulator.memory;

import java.nio.ByteBuffer;
import tandem.emulator.isa.Paging;

/** RAM that can be looked at without disturbing it, whoever owns it. */
public interface PhysicalMemory {
    long base();

    /** All of it, little-endian. Callers use absolute reads only. */
    ByteBuffer bytes();

    default int size() {
        return bytes().capacity();
    }

    default boolean contains(long address, long length) {
        long offset = address - base();
        return offset >= 0 && length >= 0 && offset <= size() - length;
    }

    default long readLong(long address) {
        return bytes().getLong((int) (address - base()));
    }

    default ByteBuffer page(long address) {
        return bytes().slice((int) (address - base()), Paging.PAGE_SIZE);
    }
}
