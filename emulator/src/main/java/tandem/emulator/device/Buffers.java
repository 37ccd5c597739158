package tandem.emulator.device;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import tandem.emulator.memory.Memory;

/**
 * The pieces of memory that a virtio request names for one direction, as one run of bytes. Where the pieces end means
 * nothing. As in QEMU, what lies outside RAM reads as zeros and drops what is written.
 */
final class Buffers {
    private final Memory ram;
    private final List<Piece> pieces = new ArrayList<>();
    private long length;
    private long outsideRam;

    /** The part of a piece that lies in RAM, and where it starts in the run. */
    private record Piece(long start, long address, long length) {}

    @FunctionalInterface
    private interface Copy {
        void of(long address, int offset, int count);
    }

    Buffers(Memory ram) {
        this.ram = ram;
    }

    void add(long address, long count) {
        long inRam = ram.contains(address, 1) ? Math.min(count, ram.base() + ram.size() - address) : 0;
        pieces.add(new Piece(length, address, inRam));
        length += count;
        outsideRam += count - inRam;
    }

    long length() {
        return length;
    }

    long outsideRam() {
        return outsideRam;
    }

    byte[] read(long position, int count) {
        byte[] bytes = new byte[count];
        inRam(
                position,
                count,
                (address, offset, part) -> ram.bytes().get((int) (address - ram.base()), bytes, offset, part));
        return bytes;
    }

    void write(long position, byte[] bytes) {
        inRam(
                position,
                bytes.length,
                (address, offset, part) -> ram.writeBytes(address, Arrays.copyOfRange(bytes, offset, offset + part)));
    }

    private void inRam(long position, int count, Copy copy) {
        for (Piece piece : pieces) {
            long from = Math.max(position, piece.start);
            long to = Math.min(position + count, piece.start + piece.length);
            if (from < to) {
                copy.of(piece.address + from - piece.start, (int) (from - position), (int) (to - from));
            }
        }
    }
}
