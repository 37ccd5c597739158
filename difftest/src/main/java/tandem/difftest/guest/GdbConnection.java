package tandem.difftest.guest;

import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The framing of GDB's packets: {@code $body#checksum}, acknowledgements, and the byte that interrupts. A char stands
 * for one byte. No call waits beyond the time limit.
 */
public final class GdbConnection implements AutoCloseable {
    public static final int LARGEST_PACKET = 1 << 14;
    public static final long POLL_MILLIS = 100;

    private static final int INTERRUPT = 3;
    private static final int CLOSED = -1;

    private final SocketChannel channel;
    private final Selector selector;
    private final SelectionKey key;
    private final Runnable whileWaiting;
    private final ByteBuffer input = ByteBuffer.allocate(LARGEST_PACKET).flip();
    private boolean acknowledges = true;
    private String lastSent = "";

    public GdbConnection(SocketChannel channel, RunControl control) throws IOException {
        this(channel, control::checkTime);
    }

    /** {@code whileWaiting} runs several times a second while a call waits, and may end that with an exception. */
    public GdbConnection(SocketChannel channel, Runnable whileWaiting) throws IOException {
        this.channel = channel;
        this.whileWaiting = whileWaiting;
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
        this.selector = Selector.open();
        this.key = channel.register(selector, 0);
    }

    /** The body of the next sound packet, or none once the other side has gone. */
    public Optional<String> receive() throws IOException {
        StringBuilder body = null;
        for (int next = read(); next != CLOSED; next = read()) {
            if (next == '$') {
                body = new StringBuilder();
            } else if (body == null) {
                write(next == '-' && acknowledges ? lastSent : "");
            } else if (next == '#') {
                String claimed = "" + (char) read() + (char) read();
                boolean isSound = body.length() <= LARGEST_PACKET && claimed.equalsIgnoreCase(checksum(body));
                write(!acknowledges ? "" : isSound ? "+" : "-");
                if (isSound) {
                    return Optional.of(body.toString());
                }
                body = null;
            } else if (body.length() <= LARGEST_PACKET) {
                body.append((char) next);
            }
        }
        return Optional.empty();
    }

    public void send(String body) throws IOException {
        StringBuilder escaped = new StringBuilder();
        body.chars().forEach(c -> escaped.append("$#}*".indexOf(c) < 0 ? "" + (char) c : "}" + (char) (c ^ 0x20)));
        lastSent = "$" + escaped + "#" + checksum(escaped);
        write(lastSent);
    }

    public void stopAcknowledging() {
        acknowledges = false;
    }

    /** While the target runs: whether the other side has asked it to stop, or has gone. It does not wait. */
    public boolean isInterrupted() {
        try {
            if (fill() == CLOSED) {
                return true;
            }
        } catch (IOException e) {
            return true;
        }
        return IntStream.range(input.position(), input.limit()).anyMatch(i -> input.get(i) == INTERRUPT);
    }

    private static String checksum(CharSequence body) {
        return HexFormat.of().toHexDigits((byte) body.chars().sum());
    }

    private int read() throws IOException {
        while (!input.hasRemaining()) {
            await(SelectionKey.OP_READ);
            if (fill() == CLOSED) {
                return CLOSED;
            }
        }
        return Byte.toUnsignedInt(input.get());
    }

    private int fill() throws IOException {
        try {
            return channel.read(input.compact());
        } finally {
            input.flip();
        }
    }

    private void write(String text) throws IOException {
        ByteBuffer rest = StandardCharsets.ISO_8859_1.encode(text);
        while (rest.hasRemaining()) {
            if (channel.write(rest) == 0) {
                await(SelectionKey.OP_WRITE);
            }
        }
    }

    private void await(int operation) throws IOException {
        whileWaiting.run();
        key.interestOps(operation);
        selector.select(ready -> {}, POLL_MILLIS);
    }

    @Override
    public void close() throws IOException {
        selector.close();
    }
}
