package tandem.emulator.device;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A virtio block request. The device reads a header and the data to write, and writes the data read and a status. */
record BlockRequest(Buffers readable, Buffers writable) {
    /** In one request to discard or to write zeroes. */
    static final int MOST_SECTORS = Integer.MAX_VALUE / Disk.SECTOR;

    private static final int HEADER_BYTES = 16;
    private static final int RANGE_BYTES = 16;
    private static final int READ = 0;
    private static final int WRITE = 1;
    private static final int FLUSH = 4;
    private static final int GET_ID = 8;
    private static final int DISCARD = 11;
    private static final int WRITE_ZEROES = 13;
    private static final int LEGACY_BARRIER = 1 << 31;
    private static final int MAY_UNMAP = 1;
    private static final int OK = 0;
    private static final int IO_ERROR = 1;
    private static final int UNSUPPORTED = 2;

    boolean isWellFormed() {
        if (readable.length() < HEADER_BYTES || writable.length() == 0) {
            return false;
        }
        int type = type();
        return (type != DISCARD && type != WRITE_ZEROES) || readable.length() >= HEADER_BYTES + RANGE_BYTES;
    }

    /** Carries the request out, and gives the length for the used ring: that of all the device's buffers. */
    long serve(Disk disk) {
        long sector = fields(0, HEADER_BYTES).getLong(8);
        long room = writable.length() - 1;
        long given = readable.length() - HEADER_BYTES;
        // Of a flush and a request for the name, QEMU ignores the bit that tells a write from a read.
        int outcome = switch (type()) {
            case READ -> read(disk, sector, room);
            case WRITE -> write(disk, sector, given);
            case FLUSH, FLUSH | WRITE -> OK;
            case GET_ID, GET_ID | WRITE -> {
                writable.write(0, new byte[1]); // The name is empty.
                yield OK;
            }
            case DISCARD, WRITE_ZEROES -> given > RANGE_BYTES ? UNSUPPORTED : clear(disk);
            default -> UNSUPPORTED;
        };
        writable.write(room, new byte[] {(byte) outcome});
        return writable.length();
    }

    void tellWrites(VirtioBlock.WriteListener listener) {
        long room = writable.length() - 1;
        writable.eachPart(
                0, (int) room, (address, offset, count) -> listener.wrote(VirtioBlock.Part.DATA, address, count));
        writable.eachPart(room, 1, (address, offset, count) -> listener.wrote(VirtioBlock.Part.STATUS, address, count));
    }

    private int type() {
        return fields(0, HEADER_BYTES).getInt(0) & ~LEGACY_BARRIER;
    }

    private ByteBuffer fields(int position, int count) {
        return ByteBuffer.wrap(readable.read(position, count)).order(ByteOrder.LITTLE_ENDIAN);
    }

    private int read(Disk disk, long sector, long length) {
        if (!disk.has(sector, length)) {
            return IO_ERROR;
        }
        writable.write(0, disk.read(sector, (int) length));
        return OK;
    }

    private int write(Disk disk, long sector, long length) {
        if (!disk.has(sector, length)) {
            return IO_ERROR;
        }
        disk.write(sector, readable.read(HEADER_BYTES, (int) length));
        return OK;
    }

    /** Discarded sectors keep their bytes. */
    private int clear(Disk disk) {
        ByteBuffer range = fields(HEADER_BYTES, RANGE_BYTES);
        long sector = range.getLong();
        long length = Integer.toUnsignedLong(range.getInt()) * Disk.SECTOR;
        boolean zeroes = type() == WRITE_ZEROES;
        if (!disk.has(sector, length)) {
            return IO_ERROR;
        } else if ((range.getInt() & ~(zeroes ? MAY_UNMAP : 0)) != 0) {
            return UNSUPPORTED;
        } else if (zeroes) {
            disk.write(sector, new byte[(int) length]);
        }
        return OK;
    }
}
