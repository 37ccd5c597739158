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
import java.util.function.Function;
import tandem.difftest.guest.GdbConnection;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.memory.PageWalk;

/** Listens on loopback, and serves one debugger at a time. */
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
                    "cannot listen on %s:%d: %s; is xv6 still running in another window? Port 0 takes a free port"
                            .formatted(LOOPBACK, port, e.getMessage()),
                    e);
        }
    }

    public String address() {
        return LOOPBACK + ":" + listener.socket().getLocalPort();
    }

    /**
     * Serves a recording, and returns when the debugger has left. A connection that closes without a packet does not
     * count as one.
     *
     * @param walkText what {@code monitor walk} prints
     */
    public void serve(
            ReplayCursor cursor, ChosenProgram program, Function<PageWalk, String> walkText, RunControl control) {
        MonitorCommands monitor = new MonitorCommands(cursor.machine(), program, walkText);
        while (serveCaller(new RecordedTarget(cursor), monitor, control::checkTime) == GdbStub.Departure.SILENT) {
            control.checkTime();
            awaitCaller();
        }
    }

    /** Waits for a moment, or until somebody connects. */
    void awaitCaller() {
        try (Selector selector = Selector.open()) {
            listener.register(selector, SelectionKey.OP_ACCEPT);
            selector.select(ready -> {}, GdbConnection.POLL_MILLIS);
        } catch (IOException e) {
            throw cannotServe(e);
        }
    }

    /** Serves whoever has connected, if anybody has. {@code check} is run often, and may end that by an exception. */
    GdbStub.Departure serveCaller(Target target, MonitorCommands monitor, Runnable check) {
        try (SocketChannel channel = listener.accept()) {
            return channel == null ? GdbStub.Departure.SILENT : serve(channel, target, monitor, check);
        } catch (IOException e) {
            throw cannotServe(e);
        }
    }

    private static GdbStub.Departure serve(
            SocketChannel channel, Target target, MonitorCommands monitor, Runnable check) {
        try (GdbConnection connection = new GdbConnection(channel, check)) {
            GdbStub stub = new GdbStub(connection, target, monitor, check);
            try {
                return stub.serve();
            } catch (LiveSession.Interrupted e) {
                stub.announceExit();
                return GdbStub.Departure.EXITED;
            }
        } catch (IOException e) {
            return GdbStub.Departure.SILENT;
        }
    }

    private UndecidedException cannotServe(IOException e) {
        return new UndecidedException("cannot serve " + address() + ": " + e.getMessage(), e);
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
