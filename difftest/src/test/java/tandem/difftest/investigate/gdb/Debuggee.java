package tandem.difftest.investigate.gdb;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.cli.Main;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Gdb;
import tandem.difftest.testing.Sample;

/** {@code tandem debug} or {@code run --gdb}, running on another thread of this JVM, at a port of its choice. */
final class Debuggee {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final String TIMEOUT = "--timeout=" + PATIENCE.toSeconds();
    private static final Pattern ADDRESS = Pattern.compile("remote 127\\.0\\.0\\.1:(\\d+)'");

    private final CompletableFuture<Integer> port = new CompletableFuture<>();
    private final CompletableFuture<Cli> result;

    Debuggee(Sample sample, long index, String... flags) {
        this(Stream.concat(
                        Stream.of("debug", sample.file().toString(), "--port=0", "--at=" + index),
                        flags.length == 0 ? Stream.of(TIMEOUT) : Stream.of(flags))
                .toList());
    }

    static Debuggee live(Object... flags) {
        return new Debuggee(Stream.concat(
                        Stream.of("run", "--gdb=0", "--memory=16M", TIMEOUT),
                        Stream.of(flags).map(String::valueOf))
                .toList());
    }

    private StringWriter lookingForPort() {
        return new StringWriter() {
            @Override
            public void flush() {
                ADDRESS.matcher(toString()).results().forEach(found -> port.complete(Integer.valueOf(found.group(1))));
            }
        };
    }

    private Debuggee(List<String> words) {
        StringWriter err = lookingForPort();
        StringWriter out = lookingForPort();
        this.result = CompletableFuture.supplyAsync(
                () -> {
                    int exit = Main.run(words, new PrintWriter(out), new PrintWriter(err));
                    port.completeExceptionally(new AssertionError("the server did not start: " + err));
                    return new Cli(exit, out.toString(), err.toString());
                },
                task -> new Thread(task).start());
    }

    Socket connect() throws IOException {
        Socket socket = new Socket(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port.join());
        socket.setSoTimeout((int) PATIENCE.toMillis());
        socket.setTcpNoDelay(true);
        return socket;
    }

    String gdb(String commands) throws IOException {
        return Gdb.run("target remote 127.0.0.1:" + port.join() + "\n" + commands);
    }

    Cli result() {
        return result.join();
    }
}
