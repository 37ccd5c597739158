package tandem.emulator.device;

import tandem.emulator.memory.Device;

/** A 64-bit register that is reached as two words, the low one at a multiple of eight. */
final class Halves {
    private static final long WORD = 0xffff_ffffL;

    private Halves() {}

    /** The register, moved so that the word at this offset is its lowest. */
    static long from(long register, long offset) {
        return register >>> shift(offset);
    }

    /** The register after a write to the word at this offset. */
    static long with(long register, long offset, long word) {
        return (register & ~(WORD << shift(offset))) | word << shift(offset);
    }

    /** An access of eight bytes, as two of four. */
    static long readBoth(Device device, long offset) {
        return with(device.read(offset, 4), 4, device.read(offset + 4, 4));
    }

    static void writeBoth(Device device, long offset, long value) {
        device.write(offset, 4, value & WORD);
        device.write(offset + 4, 4, value >>> Integer.SIZE);
    }

    private static int shift(long offset) {
        return Byte.SIZE * (int) (offset & 4);
    }
}
