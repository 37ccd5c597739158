package tandem.difftest.reference.log;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.RunControl;

/** A bounded pipe between two threads, whose reader can give up on a writer that has fallen silent. */
public final class BytePipe extends InputStream {
    private static final int CHUNKS = 64;
    private static final int CHUNK_BYTES = 1 << 16;
    private static final long POLL_MILLIS = 50;
    private static final byte[] END = new byte[0];

    private final BlockingQueue<byte[]> chunks = new ArrayBlockingQueue<>(CHUNKS);
    private final LongConsumer whileWaiting;
    private volatile boolean closed;
    private volatile @Nullable IOException failure;
    private byte[] chunk = END;
    private int position;
    private boolean ended;
    private boolean isCutOff;

    /** Wraps a stream, and may read from it to find out how. */
    @FunctionalInterface
    interface Decoder {
        InputStream decode(InputStream raw) throws IOException;
    }

    /** {@code whileWaiting} is told for how many milliseconds no byte has come. It ends the wait by throwing. */
    public BytePipe(LongConsumer whileWaiting) {
        this.whileWaiting = whileWaiting;
    }

    /** The text of a plain, gzip or zstd log. The stream is closed once it has been read, or the pipe is closed. */
    public static BytePipe unpacking(InputStream raw, RunControl control) {
        BytePipe text = new BytePipe(waited -> control.checkTime());
        text.fillFrom(raw, Decompression::unpack);
        return text;
    }

    /** Has a thread of its own read a stream into this pipe, to the end or to a failure. */
    void fillFrom(InputStream raw, Decoder decoder) {
        Thread reader = new Thread(() -> copy(raw, decoder), "text log");
        reader.setDaemon(true);
        reader.start();
    }

    private void copy(InputStream raw, Decoder decoder) {
        try (raw;
                InputStream in = decoder.decode(raw)) {
            byte[] buffer = new byte[CHUNK_BYTES];
            for (int count = in.read(buffer); count >= 0 && !closed; count = in.read(buffer)) {
                put(buffer, 0, count);
            }
        } catch (IOException e) {
            failure = e;
        } catch (RuntimeException | LinkageError e) {
            failure = new IOException(e.toString(), e);
        }
        put(END);
    }

    /** The writer's end. Once the pipe is closed, it drops what it is given. */
    public OutputStream sink() {
        return new OutputStream() {
            @Override
            public void write(int value) {
                put(new byte[] {(byte) value});
            }

            @Override
            public void write(byte[] bytes, int offset, int count) {
                put(bytes, offset, count);
            }
        };
    }

    /** For any thread but the reader's: the stream ends after what has been written so far. */
    void finish() {
        put(END);
    }

    /** For the reader, while it waits: the stream ends once the pipe is empty. */
    public void end() {
        isCutOff = true;
    }

    private void put(byte[] bytes, int offset, int count) {
        if (count > 0) {
            put(Arrays.copyOfRange(bytes, offset, offset + count));
        }
    }

    private void put(byte[] bytes) {
        try {
            boolean taken = false;
            while (!closed && !taken) {
                taken = chunks.offer(bytes, POLL_MILLIS, TimeUnit.MILLISECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int room) throws IOException {
        if (position == chunk.length && !ended) {
            chunk = take();
            position = 0;
            ended = chunk.length == 0;
        }
        IOException cause = failure;
        if (ended && cause != null) {
            throw cause;
        }
        int count = Math.min(room, chunk.length - position);
        System.arraycopy(chunk, position, bytes, offset, count);
        position += count;
        return ended ? -1 : count;
    }

    private byte[] take() throws InterruptedIOException {
        try {
            for (long waited = POLL_MILLIS; ; waited += POLL_MILLIS) {
                byte[] next = chunks.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
                if (next != null) {
                    return next;
                } else if (isCutOff) {
                    return END;
                }
                whileWaiting.accept(waited);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted");
        }
    }

    @Override
    public void close() {
        closed = true;
    }
}
