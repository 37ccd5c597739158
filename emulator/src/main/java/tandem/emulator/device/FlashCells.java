package tandem.emulator.device;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** What a bank of flash stores. It starts as zeros, and a page is never changed in place, so copies can share it. */
final class FlashCells {
    static final int PAGE_BYTES = 4096;

    private static final int SECTOR_BYTES = 256 << 10;
    private static final byte[] ZEROS = new byte[PAGE_BYTES];
    private static final byte[] ERASED = new byte[PAGE_BYTES];

    static {
        Arrays.fill(ERASED, (byte) 0xff);
    }

    private final Map<Long, byte[]> pages = new HashMap<>();

    FlashCells copy() {
        FlashCells copy = new FlashCells();
        copy.pages.putAll(pages);
        return copy;
    }

    long read(long offset, int size) {
        long value = 0;
        for (long at = offset + size - 1; at >= offset; at--) {
            value = (value << Byte.SIZE) | (pages.getOrDefault(at / PAGE_BYTES, ZEROS)[(int) (at % PAGE_BYTES)] & 0xff);
        }
        return value;
    }

    /** As in QEMU, and unlike a real chip, this can set bits as well as clear them. */
    void program(long offset, int size, long value) {
        for (long at = offset; at < offset + size; at++) {
            byte[] page = pages.getOrDefault(at / PAGE_BYTES, ZEROS).clone();
            page[(int) (at % PAGE_BYTES)] = (byte) (value >>> (Byte.SIZE * (at - offset)));
            pages.put(at / PAGE_BYTES, page);
        }
    }

    void eraseSectorAt(long offset) {
        long start = offset & -SECTOR_BYTES;
        for (long at = start; at < start + SECTOR_BYTES; at += PAGE_BYTES) {
            pages.put(at / PAGE_BYTES, ERASED);
        }
    }
}
