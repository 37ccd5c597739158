package tandem.emulator.device;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import tandem.emulator.memory.Bytes;
import tandem.emulator.memory.Stateful;

/** The configuration space of a virtio block device. Only the switch of the write cache can be written. */
final class BlockConfig implements Stateful {
    private static final int CAPACITY = 0;
    private static final int MOST_SEGMENTS = 12;
    private static final int CYLINDERS = 16;
    private static final int HEADS = 18;
    private static final int TRACK_SECTORS = 19;
    private static final int BLOCK_SIZE = 20;
    private static final int WRITE_CACHE = 32;
    private static final int QUEUES = 34;
    private static final int DISCARD_LIMITS = 36;
    private static final int BYTES = 57;

    private static final int USUAL_HEADS = 16;
    private static final int USUAL_TRACK_SECTORS = 63;
    private static final int MOST_CYLINDERS = 16_383;

    private final byte[] bytes = new byte[Long.BYTES + BYTES];

    BlockConfig(Disk disk, int queueSize) {
        ByteBuffer fields = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        int cylinders = Math.max(2, Math.min(MOST_CYLINDERS, disk.sectors() / USUAL_HEADS / USUAL_TRACK_SECTORS));
        fields.putLong(CAPACITY, disk.sectors());
        // The header and the status take two descriptors.
        fields.putInt(MOST_SEGMENTS, queueSize - 2);
        fields.putShort(CYLINDERS, (short) cylinders).put(HEADS, (byte) USUAL_HEADS);
        fields.put(TRACK_SECTORS, (byte) USUAL_TRACK_SECTORS).putInt(BLOCK_SIZE, Disk.SECTOR);
        fields.putShort(QUEUES, (short) 1);
        // To discard: the most sectors, the most ranges, and their alignment. To write zeroes: the first two, and
        // whether they may be unmapped.
        fields.position(DISCARD_LIMITS)
                .putInt(BlockRequest.MOST_SECTORS)
                .putInt(1)
                .putInt(1);
        fields.putInt(BlockRequest.MOST_SECTORS).putInt(1).put((byte) 1);
        setWriteCache(true);
    }

    void setWriteCache(boolean isOn) {
        bytes[WRITE_CACHE] = (byte) (isOn ? 1 : 0);
    }

    long read(int offset, int size) {
        return offset + size > BYTES ? -1 : Bytes.get(bytes, offset, size);
    }

    void write(int offset, long value) {
        if (offset == WRITE_CACHE) {
            setWriteCache((byte) value != 0);
        }
    }

    @Override
    public Runnable save() {
        byte saved = bytes[WRITE_CACHE];
        return () -> bytes[WRITE_CACHE] = saved;
    }
}
