package tandem.emulator.device;

import java.util.List;
import java.util.Optional;
import tandem.emulator.device.Virtqueue.Buffer;
import tandem.emulator.memory.Memory;

/** A virtio block request in its usual framing: a header, the data, and a byte for the status. */
record BlockRequest(Buffer header, List<Buffer> data, Buffer status) {
    static final int SECTOR = 512;

    private static final int HEADER_BYTES = 16;
    private static final int READ = 0;
    private static final int WRITE = 1;
    private static final int FLUSH = 4;
    private static final int OK = 0;
    private static final int IO_ERROR = 1;
    private static final int UNSUPPORTED = 2;

    static Optional<BlockRequest> of(List<Buffer> chain) {
        Buffer header = chain.get(0);
        Buffer status = chain.get(chain.size() - 1);
        return header.length() != HEADER_BYTES || header.deviceWrites() || !status.deviceWrites()
                ? Optional.empty()
                : Optional.of(new BlockRequest(header, chain.subList(1, chain.size() - 1), status));
    }

    /** Carries the request out, and gives the length for the used ring: that of all the device's buffers. */
    long serve(Memory ram, Memory disk) {
        long type = ram.read(header.address(), 4);
        long sector = ram.read(header.address() + 8, 8);
        int outcome = type == READ || type == WRITE
                ? transfer(ram, disk, sector, type == READ)
                : type == FLUSH ? OK : UNSUPPORTED;
        ram.write(status.address() + status.length() - 1, 1, outcome);
        return status.length() + lengthOf(buffers(true));
    }

    private int transfer(Memory ram, Memory disk, long sector, boolean reads) {
        List<Buffer> buffers = buffers(reads);
        long length = lengthOf(buffers);
        if (length % SECTOR != 0 || sector >>> 32 != 0 || !disk.contains(sector * SECTOR, length)) {
            return IO_ERROR;
        }
        long position = sector * SECTOR;
        for (Buffer buffer : buffers) {
            if (reads) {
                ram.writeBytes(buffer.address(), disk.readBytes(position, buffer.length()));
            } else {
                disk.writeBytes(position, ram.readBytes(buffer.address(), buffer.length()));
            }
            position += buffer.length();
        }
        return OK;
    }

    private List<Buffer> buffers(boolean deviceWrites) {
        return data.stream()
                .filter(buffer -> buffer.deviceWrites() == deviceWrites)
                .toList();
    }

    private static long lengthOf(List<Buffer> buffers) {
        return buffers.stream().mapToLong(Buffer::length).sum();
    }
}
