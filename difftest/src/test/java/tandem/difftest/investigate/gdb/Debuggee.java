package tandem.difftest.investigate.gdb;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import tandem.difftest.cli.Main;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Sample;

/** {@code tandem debug}, running on another thread of this JVM, at a port of its choice. */
final class Debuggee {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final Pattern ADDRESS = Pattern.compile("remote 127\\.0\\.0\\.1:(\\d+)'");

    private final CompletableFuture<Integer> port = new CompletableFuture<>();
    private final CompletableFuture<Cli> result;

    Debuggee(Sample sample, long index, String... flags) {
        List<String> words = new ArrayList<>(List.of("debug", sample.file().toString(), "--port=0", "--at=" + index));
        words.addAll(flags.length == 0 ? List.of("--timeout=" + PATIENCE.toSeconds()) : List.of(flags));
        StringWriter err = new StringWriter();
        StringWriter out = new StringWriter() {
            @Override
            public void flush() {
                ADDRESS.matcher(toString()).results().forEach(found -> port.complete(Integer.valueOf(found.group(1))));
            }
        };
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

    /** What a real GDB prints for these commands, one a line, with its errors at the end. */
    String gdb(String commands) throws IOException {
        List<String> line =
                new ArrayList<>(List.of("gdb-multiarch", "-nx", "-batch", "-iex", "set debuginfod enabled off"));
        ("target remote 127.0.0.1:" + port.join() + "\n" + commands)
                .lines()
                .forEach(each -> line.addAll(List.of("-ex", each)));
        TailBuffer output = new TailBuffer(1 << 20);
        try (ChildProcess gdb = new ChildProcess(line, output)) {
            assertThat(gdb.awaitExit(PATIENCE)).as("GDB ends, after %s", output).isTrue();
            return output + gdb.errorText();
        }
    }

    Cli result() {
        return result.join();
    }
}
