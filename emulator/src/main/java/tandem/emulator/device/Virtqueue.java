package tandem.emulator.device;

import java.util.Optional;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Memory;

/** A split virtqueue in guest RAM. The guest may have written anything there, so every address is checked. */
record Virtqueue(Bus bus, int size, long descriptors, long available, long used) {
    private static final int DESCRIPTOR_BYTES = 16;
    private static final int HAS_NEXT = 1;
    private static final int DEVICE_WRITES = 2;
    private static final int INDIRECT = 4;
    private static final int NO_INTERRUPT = 1;
    private static final int INDEX = 2;
    private static final int RING = 4;
    private static final int EVENT_BYTES = 2;
    private static final int MOST_PIECES = 1024;

    /** QEMU passes what lies outside RAM through a buffer of this size. */
    private static final int MOST_OUTSIDE_RAM = 4096;

    private record Descriptor(long address, long length, int flags, int next) {
        boolean has(int flag) {
            return (flags & flag) != 0;
        }
    }

    /** The legacy layout: the rings follow the descriptors, and the used ring starts at a multiple of {@code align}. */
    static Virtqueue contiguous(Bus bus, int size, long start, long align) {
        long available = start + (long) DESCRIPTOR_BYTES * size;
        long end = available + RING + 2L * size;
        return new Virtqueue(bus, size, start, available, (end + align - 1) / align * align);
    }

    private Memory ram() {
        return bus.ram();
    }

    boolean liesInRam() {
        return ram().contains(descriptors, (long) DESCRIPTOR_BYTES * size)
                && ram().contains(available, RING + 2L * size + EVENT_BYTES)
                && ram().contains(used, RING + 8L * size + EVENT_BYTES);
    }

    /** How many requests the driver has offered, modulo 2^16. */
    int offered() {
        return (int) ram().read(available + INDEX, 2);
    }

    long usedIndexAddress() {
        return used + INDEX;
    }

    boolean wantsInterrupt() {
        return (ram().read(available, 2) & NO_INTERRUPT) == 0;
    }

    /** With event indexes: whether the driver asked for an interrupt at the request with this serial number. */
    boolean wantsInterruptAt(int serial) {
        return ram().read(available + RING + 2L * size, 2) == serial;
    }

    /** With event indexes: asks the driver to announce the request with this serial number. */
    void expect(int serial) {
        ram().write(used + RING + 8L * size, 2, serial);
    }

    /** The first descriptor of the request with this serial number. */
    int head(int serial) {
        return (int) ram().read(available + RING + 2L * (serial % size), 2);
    }

    /** The request that starts at this descriptor, or nothing if QEMU would call its chain an error. */
    Optional<BlockRequest> request(int head) {
        if (head >= size) {
            return Optional.empty();
        }
        Descriptor first = descriptor(descriptors, head);
        if (!first.has(INDIRECT)) {
            return follow(descriptors, size, head);
        }
        return first.length % DESCRIPTOR_BYTES == 0 && ram().contains(first.address, first.length)
                ? follow(first.address, first.length / DESCRIPTOR_BYTES, 0)
                : Optional.empty();
    }

    private Optional<BlockRequest> follow(long table, long entries, int first) {
        BlockRequest request = new BlockRequest(new Buffers(bus), new Buffers(bus));
        int index = first;
        for (int count = 0; index < entries && count < Math.min(entries, MOST_PIECES); count++) {
            Descriptor piece = descriptor(table, index);
            boolean isOutOfOrder =
                    !piece.has(DEVICE_WRITES) && request.writable().length() > 0;
            (piece.has(DEVICE_WRITES) ? request.writable() : request.readable()).add(piece.address, piece.length);
            if (piece.length == 0
                    || isOutOfOrder
                    || request.readable().outsideRam() + request.writable().outsideRam() > MOST_OUTSIDE_RAM) {
                break;
            } else if (!piece.has(HAS_NEXT)) {
                return Optional.of(request).filter(BlockRequest::isWellFormed);
            }
            index = piece.next;
        }
        return Optional.empty();
    }

    private Descriptor descriptor(long table, int index) {
        long at = table + (long) DESCRIPTOR_BYTES * index;
        return new Descriptor(
                ram().read(at, 8), ram().read(at + 8, 4), (int) ram().read(at + 12, 2), (int) ram().read(at + 14, 2));
    }

    long usedElementAddress(int serial) {
        return used + RING + 8L * (serial % size);
    }

    void finish(int serial, int head, long bytesWritten) {
        long element = usedElementAddress(serial);
        ram().write(element, 4, head);
        ram().write(element + 4, 4, bytesWritten);
        ram().write(usedIndexAddress(), 2, serial + 1L);
    }
}
