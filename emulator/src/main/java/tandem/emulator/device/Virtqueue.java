package tandem.emulator.device;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.emulator.memory.Memory;

/** A split virtqueue in guest RAM. The guest may have written anything there, so every address is checked. */
record Virtqueue(Memory ram, int size, long descriptors, long available, long used) {
    private static final int DESCRIPTOR_BYTES = 16;
    private static final int HAS_NEXT = 1;
    private static final int DEVICE_WRITES = 2;
    private static final int INDIRECT = 4;
    private static final int NO_INTERRUPT = 1;
    private static final int INDEX = 2;
    private static final int RING = 4;

    /** A piece of RAM that a descriptor names. */
    record Buffer(long address, int length, boolean deviceWrites) {}

    /** The legacy layout: the rings follow the descriptors, and the used ring starts at a multiple of {@code align}. */
    static Virtqueue contiguous(Memory ram, int size, long start, long align) {
        long available = start + (long) DESCRIPTOR_BYTES * size;
        long end = available + RING + 2L * size;
        return new Virtqueue(ram, size, start, available, (end + align - 1) / align * align);
    }

    boolean liesInRam() {
        return size > 0
                && ram.contains(descriptors, (long) DESCRIPTOR_BYTES * size)
                && ram.contains(available, RING + 2L * size)
                && ram.contains(used, RING + 8L * size);
    }

    /** How many requests the driver has offered, modulo 2^16. */
    int offered() {
        return (int) ram.read(available + INDEX, 2);
    }

    long usedIndexAddress() {
        return used + INDEX;
    }

    boolean wantsInterrupt() {
        return (ram.read(available, 2) & NO_INTERRUPT) == 0;
    }

    /** The first descriptor of the request with this serial number. */
    int head(int serial) {
        return (int) ram.read(available + RING + 2L * (serial % size), 2);
    }

    /** The buffers of a request, or nothing if its chain loops, is indirect or leaves the table or RAM. */
    Optional<List<Buffer>> chain(int head) {
        List<Buffer> buffers = new ArrayList<>();
        for (int index = head; index < size && buffers.size() < size; ) {
            long descriptor = descriptors + (long) DESCRIPTOR_BYTES * index;
            long address = ram.read(descriptor, 8);
            long length = ram.read(descriptor + 8, 4);
            long flags = ram.read(descriptor + 12, 2);
            if (length == 0 || !ram.contains(address, length) || (flags & INDIRECT) != 0) {
                break;
            }
            buffers.add(new Buffer(address, (int) length, (flags & DEVICE_WRITES) != 0));
            if ((flags & HAS_NEXT) == 0) {
                return Optional.of(buffers);
            }
            index = (int) ram.read(descriptor + 14, 2);
        }
        return Optional.empty();
    }

    void finish(int serial, int head, long bytesWritten) {
        long element = used + RING + 8L * (serial % size);
        ram.write(element, 4, head);
        ram.write(element + 4, 4, bytesWritten);
        ram.write(usedIndexAddress(), 2, serial + 1L);
    }
}
