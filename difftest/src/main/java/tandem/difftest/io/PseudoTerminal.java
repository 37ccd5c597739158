package tandem.difftest.io;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jline.terminal.Attributes;
import org.jline.terminal.Size;
import org.jline.terminal.impl.jni.JniNativePty;
import org.jline.terminal.impl.jni.JniTerminalProvider;

/** A program that runs on a terminal of its own, at which the caller types. Closing it ends the program. */
public final class PseudoTerminal implements AutoCloseable {
    private static final int KEPT_BYTES = 1 << 20;
    private static final Size SIZE = new Size(80, 24);

    private final JniNativePty pty;
    private final ChildProcess child;
    private final TailBuffer screen = new TailBuffer(KEPT_BYTES);

    public PseudoTerminal(List<String> command) throws IOException {
        this.pty = (JniNativePty) new JniTerminalProvider().open(new Attributes(), SIZE);
        Stream<String> redirected = Stream.of("sh", "-c", "exec \"$@\" <\"$0\" >\"$0\" 2>&1", pty.getName());
        this.child =
                new ChildProcess(Stream.concat(redirected, command.stream()).toList(), OutputStream.nullOutputStream());
    }

    public void type(String keys) throws IOException {
        OutputStream keyboard = pty.getMasterOutput();
        keyboard.write(keys.getBytes(StandardCharsets.UTF_8));
        keyboard.flush();
    }

    /** Waits until all that the program has shown meets a condition. False if the program ends first, or time is up. */
    public boolean await(Predicate<String> condition, Duration patience) throws IOException {
        InputStream output = pty.getMasterInput();
        long start = System.nanoTime();
        while (!condition.test(screen())) {
            if (System.nanoTime() - start > patience.toNanos()) {
                return false;
            }
            boolean hasEnded = output.available() == 0 && child.awaitExit(Duration.ofMillis(1));
            if (hasEnded && output.available() == 0) {
                return false;
            }
            for (int count = output.available(); count > 0; count--) {
                screen.write(output.read());
            }
        }
        return true;
    }

    public String screen() {
        return screen.toString();
    }

    @Override
    public void close() throws IOException {
        child.close();
        pty.close();
    }
}
