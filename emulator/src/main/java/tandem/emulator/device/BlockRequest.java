package tandem.emulator.device;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import tandem.emulator.memory.Memory;

/** A virtio block request. The device reads a header and the data to write, and writes the data read and a status. */
record BlockRequest(Buffers readable, Buffers writable) {
    static final int SECTOR = 512;

    private static final int HEADER_BYTES = 16;
    private static final int READ = 0;
    private static final int WRITE = 1;
    private static final int FLUSH = 4;
    private static final int GET_ID = 8;
    private static final int LEGACY_BARRIER = 1 << 31;
    private static final int OK = 0;
    private static final int IO_ERROR = 1;
    private static final int UNSUPPORTED = 2;

    boolean isWellFormed() {
        return readable.length() >= HEADER_BYTES && writable.length() > 0;
    }

    /** Carries the request out, and gives the length for the used ring: that of all the device's buffers. */
    long serve(Memory disk) {
        ByteBuffer header = ByteBuffer.wrap(readable.read(0, HEADER_BYTES)).order(ByteOrder.LITTLE_ENDIAN);
        int type = header.getInt(0) & ~LEGACY_BARRIER;
        long room = writable.length() - 1;
        // Of the other types, QEMU ignores the bit that tells a write from a read.
        int outcome = switch (type & ~WRITE) {
            case READ ->
                transfer(disk, header.getLong(8), type == READ ? room : readable.length() - HEADER_BYTES, type);
            case FLUSH -> OK;
            case GET_ID -> {
                writable.write(0, new byte[room > 0 ? 1 : 0]); // The name is empty.
                yield OK;
            }
            default -> UNSUPPORTED;
        };
        writable.write(room, new byte[] {(byte) outcome});
        return writable.length();
    }

    private int transfer(Memory disk, long sector, long length, int type) {
        if (length % SECTOR != 0 || sector >>> 32 != 0 || !disk.contains(sector * SECTOR, length)) {
            return IO_ERROR;
        } else if (type == READ) {
            writable.write(0, disk.readBytes(sector * SECTOR, (int) length));
        } else {
            disk.writeBytes(sector * SECTOR, readable.read(HEADER_BYTES, (int) length));
        }
        return OK;
    }
}
