package tandem.difftest.investigate.gdb;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Optional;
import java.util.function.Function;
import tandem.difftest.guest.GdbConnection;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.memory.PageWalk;

/** Listens on loopback, and serves one debugger. */
public final class GdbServer implements AutoCloseable {
    private static final String LOOPBACK = "127.0.0.1";

    private final ServerSocketChannel listener;

    /** Port 0 takes any that is free. */
    public GdbServer(int port) {
        if (port < 0 || port > 0xffff) {
            throw new BadInputException("a port is a number from 0 to 65535, not " + port);
        }
        try {
            this.listener = ServerSocketChannel.open(StandardProtocolFamily.INET);
        } catch (IOException e) {
            throw new UndecidedException("cannot open a socket: " + e.getMessage(), e);
        }
        try {
            InetAddress loopback = InetAddress.getAllByName(LOOPBACK)[0];
            listener.bind(new InetSocketAddress(loopback, port)).configureBlocking(false);
        } catch (IOException e) {
            close();
            throw new BadInputException(
                    "cannot listen on %s:%d: %s; --port 0 takes a free port".formatted(LOOPBACK, port, e.getMessage()),
                    e);
        }
    }

    public String address() {
        return LOOPBACK + ":" + listener.socket().getLocalPort();
    }

    /**
     * Returns when the debugger has left. A connection that closes without a packet does not count as one.
     *
     * @param walkText what {@code monitor walk} prints
     */
    public void serve(ReplayCursor cursor, Executable kernel, Function<PageWalk, String> walkText, RunControl control) {
        try (Selector selector = Selector.open()) {
            listener.register(selector, SelectionKey.OP_ACCEPT);
            for (boolean served = false; !served; ) {
                control.checkTime();
                selector.select(ready -> {}, GdbConnection.POLL_MILLIS);
                try (SocketChannel channel = listener.accept()) {
                    served = channel != null && serve(channel, cursor, kernel, walkText, control);
                }
            }
        } catch (IOException e) {
            throw new UndecidedException("cannot serve " + address() + ": " + e.getMessage(), e);
        }
    }

    private static boolean serve(
            SocketChannel channel,
            ReplayCursor cursor,
            Executable kernel,
            Function<PageWalk, String> walkText,
            RunControl control) {
        boolean hasSpoken = false;
        try (GdbConnection connection = new GdbConnection(channel, control)) {
            GdbStub stub = new GdbStub(connection, cursor, kernel, walkText);
            for (Optional<String> packet = connection.receive(); packet.isPresent(); packet = connection.receive()) {
                hasSpoken = true;
                if (!stub.answer(packet.get())) {
                    break;
                }
            }
        } catch (IOException e) {
            // A connection that breaks is a debugger that has left.
        }
        return hasSpoken;
    }

    @Override
    public void close() {
        try {
            listener.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
