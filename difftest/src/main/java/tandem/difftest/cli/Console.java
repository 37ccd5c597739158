package tandem.difftest.cli;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.IdleTime;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;

/**
 * The guest's serial line on standard input and output, byte for byte, with QEMU's escapes after Ctrl-A. The other end
 * is a person at a terminal, or a script on pipes. A thread of its own reads the keys.
 */
final class Console implements ConsoleInput, AutoCloseable {
    private static final int ESCAPE = 1;
    private static final int QUIT = -1;

    /** The most keys that wait for the guest. The rest stay in the pipe. */
    private static final int TYPE_AHEAD = 1 << 16;

    /** A kernel clears the UART as it starts, so keys wait for its first output, or else for this long. */
    private static final long BOOT_NANOS = 1_000_000_000;

    private static final long PROMPT_PAUSE_NANOS = 2_000_000;

    private static final String HELP = """

            Ctrl-A h       print this help
            Ctrl-A x       quit
            Ctrl-A c       switch between the guest's console and the monitor
            Ctrl-A Ctrl-A  type Ctrl-A
            """;

    private final Machine machine;
    private final IdleTime idle;
    private final ConsoleMonitor commands;
    private final PrintStream screen = new PrintStream(
            new BufferedOutputStream(new FileOutputStream(FileDescriptor.out)), false, StandardCharsets.UTF_8);
    private final Optional<RawTerminal> terminal;
    private final BlockingQueue<Integer> pressed = new LinkedBlockingQueue<>(TYPE_AHEAD);
    private final Deque<Integer> keys = new ArrayDeque<>();
    private volatile boolean quit;
    private int lastPrinted = -1;
    private boolean isEscaped;
    private boolean isInMonitor;

    /** With {@code passesSignalKeys}, Ctrl-C at a terminal goes to the guest. */
    Console(GuestMonitor monitor, boolean passesSignalKeys) {
        this.machine = monitor.machine();
        this.idle = new IdleTime(machine);
        this.commands = new ConsoleMonitor(monitor.locator(), screen, this::quit);
        this.terminal =
                ProgressLine.isTerminal("stdin") ? Optional.of(new RawTerminal(passesSignalKeys)) : Optional.empty();
        machine.uart().onOutput(value -> {
            if (!monitor.isReplaying()) {
                print(value);
            }
        });
        Thread reader = new Thread(this::readKeys, "keyboard");
        reader.setDaemon(true);
        reader.start();
    }

    /** Grading scripts see at most one prompt in each read, and drop what follows it. So each is sent by itself. */
    private void print(int value) {
        screen.write(value);
        if (lastPrinted == '$' && value == ' ' && terminal.isEmpty()) {
            flush();
            LockSupport.parkNanos(PROMPT_PAUSE_NANOS);
        }
        lastPrinted = value & 0xff;
    }

    /** The end of a pipe leaves the guest running, as on QEMU. That of a terminal means that the person has gone. */
    private void readKeys() {
        try {
            for (int key = System.in.read(); key >= 0; key = System.in.read()) {
                pressed.put(key);
            }
        } catch (IOException e) {
            // That is the end of the input too.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        if (terminal.isPresent()) {
            quit();
        }
    }

    /** Any thread may call this. */
    void quit() {
        quit = true;
        pressed.offer(QUIT);
    }

    @Override
    public OptionalInt nextKey() {
        boolean isBooting = lastPrinted < 0
                && machine.clock().nanos() < BOOT_NANOS
                && !machine.harts().stream().allMatch(Hart::isWaiting);
        if (keys.isEmpty() || isBooting) {
            return OptionalInt.empty();
        }
        idle.keyTyped();
        return OptionalInt.of(keys.removeFirst());
    }

    /** Waits for a key for as long as the guest has idled, so that an idle guest's clock keeps to the wall's. */
    @Override
    public boolean isDone() {
        long idleNanos = idle.take();
        return takeKeys(keys.isEmpty() ? idleNanos : 0);
    }

    @Override
    public boolean hasQuit() {
        return takeKeys(0);
    }

    private boolean takeKeys(long patienceNanos) {
        flush();
        try {
            for (long wait = patienceNanos; !quit && keys.size() < TYPE_AHEAD; wait = 0) {
                Integer key = pressed.poll(wait, TimeUnit.NANOSECONDS);
                if (key == null || key == QUIT) {
                    break;
                }
                interpret(key);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            quit = true;
        }
        flush();
        return quit;
    }

    private void interpret(int key) {
        if (isEscaped && key == 'x') {
            quit = true;
        } else if (isEscaped && (key == 'h' || key == '?')) {
            screen.print(HELP);
        } else if (isEscaped && key == 'c') {
            isInMonitor = !isInMonitor;
            screen.print(isInMonitor ? ConsoleMonitor.GREETING : "\n");
        } else if (isEscaped || key != ESCAPE) {
            type(key);
        }
        isEscaped = !isEscaped && key == ESCAPE;
    }

    private void type(int key) {
        if (isInMonitor) {
            commands.type(key);
        } else {
            keys.addLast(key);
        }
    }

    /** Shows what the guest has printed. The run ends if nobody reads that any more. */
    void flush() {
        if (screen.checkError()) {
            quit = true;
        }
    }

    /** A bare-metal program may end by itself. A person who quits has not asked for anything to be checked. */
    @Override
    public Optional<String> shortfall(Ending ending) {
        return Optional.empty();
    }

    @Override
    public boolean mayTypeLater() {
        return true;
    }

    @Override
    public void close() {
        flush();
        terminal.ifPresent(RawTerminal::close);
    }
}
