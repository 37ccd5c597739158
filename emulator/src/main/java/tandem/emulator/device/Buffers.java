package tandem.emulator.device;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Memory;

/**
 * The pieces of memory that a virtio request names for one direction, as one run of bytes. Where the pieces end means
 * nothing. Other devices are reached a word at a time. As in QEMU, a place where there is none, or a virtio slot, reads
 * as zeros and drops what is written.
 */
final class Buffers {
    private final Bus bus;
    private final Memory ram;
    private final List<Piece> pieces = new ArrayList<>();
    private long length;
    private long outsideRam;

    /** Bytes that lie wholly inside RAM or wholly outside, and where they start in the run. */
    private record Piece(long start, long address, long length) {}

    @FunctionalInterface
    interface Copy {
        void of(long address, int offset, int count);
    }

    Buffers(Bus bus) {
        this.bus = bus;
        this.ram = bus.ram();
    }

    void add(long address, long count) {
        long inRam = ram.contains(address, 1) ? Math.min(count, ram.base() + ram.size() - address) : 0;
        pieces.add(new Piece(length, address, inRam));
        pieces.add(new Piece(length + inRam, address + inRam, count - inRam));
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
        eachPart(position, count, (address, offset, part) -> {
            if (ram.contains(address, part)) {
                ram.bytes().get(ram.offset(address), bytes, offset, part);
            } else {
                readDevices(address, ByteBuffer.wrap(bytes, offset, part));
            }
        });
        return bytes;
    }

    void write(long position, byte[] bytes) {
        eachPart(position, bytes.length, (address, offset, part) -> {
            if (ram.contains(address, part)) {
                ram.writeBytes(address, Arrays.copyOfRange(bytes, offset, offset + part));
            } else {
                writeDevices(address, ByteBuffer.wrap(bytes, offset, part));
            }
        });
    }

    private void readDevices(long start, ByteBuffer into) {
        for (long address = start; into.hasRemaining(); ) {
            int size = accessSize(address, into);
            Bus.Region region = bus.regionAt(address, size);
            long value =
                    region != null && isReachable(region) ? region.device().read(address - region.base(), size) : 0;
            for (int i = 0; i < size; i++) {
                into.put((byte) (value >>> (Byte.SIZE * i)));
            }
            address += size;
        }
    }

    private void writeDevices(long start, ByteBuffer from) {
        for (long address = start; from.hasRemaining(); ) {
            int size = accessSize(address, from);
            long value = 0;
            for (int i = 0; i < size; i++) {
                value |= Byte.toUnsignedLong(from.get()) << (Byte.SIZE * i);
            }
            Bus.Region region = bus.regionAt(address, size);
            if (region != null && isReachable(region)) {
                region.device().write(address - region.base(), size, value);
            }
            address += size;
        }
    }

    private static boolean isReachable(Bus.Region region) {
        return !(region.device() instanceof VirtioBlock);
    }

    private static int accessSize(long address, ByteBuffer bytes) {
        return address % Integer.BYTES == 0 && bytes.remaining() >= Integer.BYTES ? Integer.BYTES : 1;
    }

    void eachPart(long position, int count, Copy copy) {
        for (Piece piece : pieces) {
            long from = Math.max(position, piece.start);
            long to = Math.min(position + count, piece.start + piece.length);
            if (from < to) {
                copy.of(piece.address + from - piece.start, (int) (from - position), (int) (to - from));
            }
        }
    }
}
