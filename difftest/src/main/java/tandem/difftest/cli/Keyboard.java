package tandem.difftest.cli;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.OptionalInt;
import org.jline.terminal.Attributes;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jline.utils.NonBlockingReader;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.io.Cleanup;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.machine.Machine;

/** A person at a terminal, which is in raw mode meanwhile. Ctrl-A x quits, and Ctrl-A twice types Ctrl-A. */
final class Keyboard implements ConsoleInput, AutoCloseable {
    private static final int ESCAPE = 1;
    private static final long NANOS_PER_MILLI = 1_000_000;

    private final Machine machine;
    private final Terminal terminal;
    private final Cleanup restore;
    private final Deque<Integer> keys = new ArrayDeque<>();
    private long idleNanosSlept;
    private boolean escaped;
    private boolean quit;

    Keyboard(Machine machine) {
        this.machine = machine;
        try {
            this.terminal = TerminalBuilder.builder()
                    .system(true)
                    .dumb(true)
                    .encoding(StandardCharsets.ISO_8859_1)
                    .build();
        } catch (IOException e) {
            throw new UndecidedException("cannot open the terminal: " + e.getMessage(), e);
        }
        Attributes cooked = terminal.enterRawMode();
        this.restore = Cleanup.of(() -> terminal.setAttributes(cooked));
        machine.uart().onOutput(this::show);
    }

    private void show(int value) {
        try {
            OutputStream screen = terminal.output();
            screen.write(value);
            screen.flush();
        } catch (IOException e) {
            throw new UndecidedException("the terminal is gone", e);
        }
    }

    @Override
    public OptionalInt nextKey() {
        return keys.isEmpty() ? OptionalInt.empty() : OptionalInt.of(keys.removeFirst());
    }

    /** Waits for a key for as long as the guest has idled, so that its clock keeps to the wall's. */
    @Override
    public boolean isDone() {
        long idle = machine.clock().idleNanos();
        long millis = keys.isEmpty() ? (idle - idleNanosSlept) / NANOS_PER_MILLI : 0;
        idleNanosSlept = idle;
        try {
            NonBlockingReader reader = terminal.reader();
            for (int key = reader.read(Math.max(1, millis));
                    key != NonBlockingReader.READ_EXPIRED && !quit;
                    key = reader.read(1)) {
                pressed(key);
            }
        } catch (IOException e) {
            quit = true;
        }
        return quit;
    }

    private void pressed(int key) {
        if (key == NonBlockingReader.EOF || (escaped && key == 'x')) {
            quit = true;
        } else if (escaped || key != ESCAPE) {
            keys.addLast(key);
        }
        escaped = !escaped && key == ESCAPE;
    }

    @Override
    public boolean mayTypeLater() {
        return true;
    }

    @Override
    public void close() {
        restore.close();
    }
}
