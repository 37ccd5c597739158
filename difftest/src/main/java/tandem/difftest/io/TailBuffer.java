package tandem.difftest.io;

import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Keeps the last bytes of a stream of any length. */
public final class TailBuffer extends OutputStream {
    private final int limit;
    private byte[] bytes = new byte[256];
    private int length;
    private long total;

    public TailBuffer(int limit) {
        this.limit = limit;
    }

    @Override
    public synchronized void write(int value) {
        if (length == bytes.length && length >= 2 * limit) {
            System.arraycopy(bytes, length - limit, bytes, 0, limit);
            length = limit;
        } else if (length == bytes.length) {
            bytes = Arrays.copyOf(bytes, 2 * length);
        }
        bytes[length++] = (byte) value;
        total++;
    }

    @Override
    public synchronized void write(byte[] values, int offset, int count) {
        for (int i = 0; i < count; i++) {
            write(values[offset + i]);
        }
    }

    /** How many bytes were ever written. */
    public synchronized long total() {
        return total;
    }

    /** What is kept of the bytes from this position on. */
    public synchronized String since(long position) {
        int count = (int) Math.min(Math.min(limit, length), total - position);
        return new String(bytes, length - count, count, StandardCharsets.UTF_8);
    }

    @Override
    public String toString() {
        return since(0);
    }
}
