package tandem.difftest.cli;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jline.terminal.Attributes;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jline.utils.NonBlockingReader;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.IdleTime;
import tandem.difftest.io.Cleanup;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.machine.Machine;

/**
 * A person at a terminal, which is in raw mode meanwhile. Ctrl-A x quits, and Ctrl-A twice types Ctrl-A. A thread of
 * its own reads the keys, because a read that finds none takes a tenth of a second, whatever its time limit.
 */
final class Keyboard implements ConsoleInput, AutoCloseable {
    private static final int ESCAPE = 1;
    private static final long READ_MILLIS = 100;

    private final Terminal terminal;
    private final IdleTime idle;
    private final Cleanup restore;
    private final Thread reader = new Thread(this::readKeys, "keyboard");
    private final BlockingQueue<Integer> pressed = new LinkedBlockingQueue<>();
    private final Deque<Integer> keys = new ArrayDeque<>();
    private volatile boolean isClosed;
    private boolean escaped;
    private boolean quit;

    Keyboard(Machine machine) {
        this.idle = new IdleTime(machine);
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
        this.restore = Cleanup.of(() -> {
            stopReading();
            terminal.setAttributes(cooked);
        });
        machine.uart().onOutput(this::show);
        reader.setDaemon(true);
        reader.start();
    }

    private void readKeys() {
        try {
            for (int key = 0; key != NonBlockingReader.EOF && !isClosed; ) {
                key = terminal.reader().read(READ_MILLIS);
                if (key != NonBlockingReader.READ_EXPIRED) {
                    pressed.add(key);
                }
            }
        } catch (IOException e) {
            pressed.add(NonBlockingReader.EOF);
        }
    }

    /** A read changes the terminal's attributes, so the last one must be over before they are restored. */
    private void stopReading() {
        isClosed = true;
        try {
            reader.join(10 * READ_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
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
        if (keys.isEmpty()) {
            return OptionalInt.empty();
        }
        idle.keyTyped();
        return OptionalInt.of(keys.removeFirst());
    }

    /** Waits for a key for as long as the guest has idled, so that an idle guest's clock keeps to the wall's. */
    @Override
    public boolean isDone() {
        long idleNanos = idle.take();
        try {
            Integer key = pressed.poll(keys.isEmpty() ? idleNanos : 0, TimeUnit.NANOSECONDS);
            for (; key != null && !quit; key = pressed.poll()) {
                interpret(key);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            quit = true;
        }
        return quit;
    }

    private void interpret(int key) {
        if (key == NonBlockingReader.EOF || (escaped && key == 'x')) {
            quit = true;
        } else if (escaped || key != ESCAPE) {
            keys.addLast(key);
        }
        escaped = !escaped && key == ESCAPE;
    }

    /** A bare-metal program may end by itself. A person who quits has not asked for anything to be checked. */
    @Override
    public Optional<String> shortfall(Ending ending) {
        return Optional.empty();
    }

    boolean hasQuit() {
        return quit;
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
