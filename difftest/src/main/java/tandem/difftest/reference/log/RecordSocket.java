package tandem.difftest.reference.log;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.LongPredicate;

/** A socket in the file system, to which one emulator may connect through {@code tandem.h}. */
final class RecordSocket implements RecordChannel, AutoCloseable {
    private static final long POLL_MILLIS = 50;

    private final ServerSocketChannel server;
    private final Selector selector;
    private final LongPredicate goesOnWaiting;
    private final CompletableFuture<SocketChannel> connection = new CompletableFuture<>();

    private boolean hasEnded;

    /** {@code goesOnWaiting} is told for how many milliseconds no byte has come. */
    RecordSocket(Path path, Runnable onConnection, LongPredicate goesOnWaiting) throws IOException {
        this.goesOnWaiting = goesOnWaiting;
        this.selector = Selector.open();
        this.server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        try {
            server.bind(UnixDomainSocketAddress.of(path));
        } catch (IOException e) {
            close();
            throw e;
        }
        Thread acceptor = new Thread(() -> accept(onConnection), "record socket");
        acceptor.setDaemon(true);
        acceptor.start();
    }

    /** The server then closes, so that a second emulator is refused and does not wait for ever. */
    private void accept(Runnable onConnection) {
        try (server) {
            SocketChannel channel = server.accept();
            if (!connection.complete(channel)) {
                channel.close();
            }
            onConnection.run();
        } catch (IOException e) {
            connection.cancel(false);
        }
    }

    /** Whether an emulator has connected, or does within that time. */
    boolean awaitConnection(Duration patience) {
        try {
            connection
                    .get(patience.toMillis(), TimeUnit.MILLISECONDS)
                    .configureBlocking(false)
                    .register(selector, SelectionKey.OP_READ);
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } catch (ExecutionException | TimeoutException | CancellationException | IOException e) {
            return false;
        }
    }

    @Override
    public boolean read(ByteBuffer into) {
        try {
            for (long waited = 0; goesOnWaiting.test(waited); waited += POLL_MILLIS) {
                int count = connection.join().read(into);
                if (count != 0) {
                    hasEnded = count < 0;
                    return !hasEnded;
                }
                selector.select(key -> {}, POLL_MILLIS);
            }
            return false;
        } catch (IOException reset) {
            hasEnded = true;
            return false;
        }
    }

    /** Whether the emulator has closed its end, or died. */
    boolean hasEnded() {
        return hasEnded;
    }

    @Override
    public void acknowledge() {
        try {
            connection.join().write(ByteBuffer.allocate(1));
        } catch (IOException e) {
            // The emulator has died, which the next read shows.
        }
    }

    @Override
    public void close() {
        try (server;
                selector) {
            if (!connection.cancel(false)) {
                connection.join().close();
            }
        } catch (IOException e) {
            // Nothing more was to be read or written.
        }
    }
}
