package tandem.difftest.guest;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/**
 * Notices a call of the kernel's {@code panic}, and waits for its message. A program that only prints "panic:" is not
 * taken for one.
 */
final class PanicWatch implements Stateful {
    /** How long a panic may take to finish its line. */
    private static final long PATIENCE_NANOS = 1_000_000_000;

    private final Machine machine;
    private final CodeLocator locator;
    private final TailBuffer console;
    private @Nullable Backtrace backtrace;
    private long consoleAtCall;
    private long nanosAtCall;

    PanicWatch(Machine machine, CodeLocator locator, TailBuffer console) {
        this.machine = machine;
        this.locator = locator;
        this.console = console;
        locator.kernel().onPanic(this::called);
    }

    private void called(Hart hart) {
        if (backtrace == null) {
            backtrace = locator.backtrace(hart);
            consoleAtCall = console.total();
            nanosAtCall = machine.clock().nanos();
        }
    }

    Optional<Ending> poll() {
        if (backtrace == null) {
            return Optional.empty();
        }
        String said = console.since(consoleAtCall);
        boolean lineIsDone = PanicLine.messageIn(said + "\n").isPresent()
                ? PanicLine.messageIn(said).isPresent()
                : said.indexOf('\n') > 0;
        return lineIsDone || machine.clock().nanos() - nanosAtCall > PATIENCE_NANOS
                ? Optional.of(new Ending.Panicked(message(said), backtrace))
                : Optional.empty();
    }

    /** A kernel without the symbol has panicked if it hangs with that word on its last line. */
    Ending explain(Ending.Undecided hang) {
        String text = console.toString().stripTrailing();
        String lastLine = text.substring(text.lastIndexOf('\n') + 1);
        return PanicLine.messageIn(lastLine + "\n")
                .filter(unused -> locator.kernel().description().panic().isEmpty())
                .<Ending>map(message ->
                        new Ending.Panicked(message, hang.backtraces().get(0)))
                .orElse(hang);
    }

    private static String message(String said) {
        return PanicLine.messageIn(said + "\n")
                .or(() -> said.lines().findFirst())
                .orElse("");
    }

    @Override
    public Runnable save() {
        Backtrace savedBacktrace = backtrace;
        long savedConsole = consoleAtCall;
        long savedNanos = nanosAtCall;
        return () -> {
            backtrace = savedBacktrace;
            consoleAtCall = savedConsole;
            nanosAtCall = savedNanos;
        };
    }
}
