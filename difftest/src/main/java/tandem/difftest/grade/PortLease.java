package tandem.difftest.grade;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.SocketException;
import java.util.Optional;
import tandem.difftest.trace.verdict.UndecidedException;

/**
 * A TCP port for one grading job's GDB server, which comes and goes with each test. The lease is a UDP socket of the
 * same number, so it also keeps the jobs of other processes away, and ends with the process.
 */
final class PortLease implements AutoCloseable {
    // These lie below the ports that the courses' Makefiles use, and below those that the system gives to clients.
    private static final int FIRST = 20_000;
    private static final int LAST = 24_999;

    private final DatagramSocket lease;

    private PortLease(DatagramSocket lease) {
        this.lease = lease;
    }

    static PortLease take() {
        for (int port = FIRST; port <= LAST; port++) {
            Optional<PortLease> taken = tryPort(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
            if (taken.isPresent()) {
                return taken.get();
            }
        }
        throw new UndecidedException("no port from " + FIRST + " to " + LAST + " is free for the grading script");
    }

    private static Optional<PortLease> tryPort(InetSocketAddress address) {
        try {
            DatagramSocket lease = new DatagramSocket(address);
            try (ServerSocket trial = new ServerSocket()) {
                trial.bind(address);
                return Optional.of(new PortLease(lease));
            } catch (IOException e) {
                lease.close();
                return Optional.empty();
            }
        } catch (SocketException e) {
            return Optional.empty();
        }
    }

    int port() {
        return lease.getLocalPort();
    }

    @Override
    public void close() {
        lease.close();
    }
}
