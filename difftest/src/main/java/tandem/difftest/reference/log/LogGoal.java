package tandem.difftest.reference.log;

import java.util.Collections;
import java.util.Optional;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ExitWatch;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Goal;

/**
 * How far a log must go in order to pass. A log does not say whether its writer finished or died, so the guest has to
 * show that it has got somewhere.
 */
public final class LogGoal implements Goal {
    private final GuestMonitor monitor;
    private final Optional<Until> until;
    private final boolean mayEndAnywhere;
    private final CommandScript boot;

    private LogGoal(GuestMonitor monitor, Optional<Until> until, boolean mayEndAnywhere) {
        this.monitor = monitor;
        this.until = until.filter(wanted -> !(wanted instanceof Until.End));
        this.mayEndAnywhere = mayEndAnywhere;
        this.boot = new CommandScript(monitor, Collections.emptyIterator());
    }

    /** For the log of the emulator under test. Its usual goal is the first prompt, or the program's own end. */
    public static LogGoal ofEmulator(GuestMonitor monitor, Optional<Until> until) {
        return new LogGoal(monitor, until, false);
    }

    /** For a log of QEMU's. QEMU is not under test, and the user stops it by hand, so it usually may end anywhere. */
    public static LogGoal ofQemu(GuestMonitor monitor, Optional<Until> until) {
        return new LogGoal(monitor, until, true);
    }

    /** The ending, once the log has come as far as the user asked. The rest of it is then left unread. */
    public Optional<Ending> poll() {
        return until.isPresent() && isMet(until.get()) ? Optional.of(atEnd()) : Optional.empty();
    }

    /** The ending of a log that has no more lines. */
    public Ending atEnd() {
        return monitor.guestEnding().orElseGet(Ending.Finished::new);
    }

    /** The ending, if the guest hangs on its way to the first prompt, so that an endless log would never get there. */
    public Optional<Ending> hang() {
        boolean awaitsPrompt = !boot.isDone() && !(until.orElse(null) instanceof Until.Instructions);
        return awaitsPrompt ? monitor.poll().filter(Ending::isHang) : Optional.empty();
    }

    public boolean hasSeenPrompt() {
        return boot.isDone();
    }

    private boolean isMet(Until wanted) {
        return wanted instanceof Until.Instructions length ? instructions() >= length.count() : boot.isDone();
    }

    private long instructions() {
        return monitor.machine().clock().instructions();
    }

    @Override
    public Optional<String> shortfall(Ending ending) {
        String length = Text.count(instructions(), "instruction");
        if (until.isPresent()) {
            return until.filter(wanted -> !isMet(wanted))
                    .map(wanted -> wanted instanceof Until.Instructions asked
                            ? "the log ends after " + length + ", and --until asks for " + Text.count(asked.count())
                            : "the log ends before the shell's first prompt, after " + length);
        } else if (mayEndAnywhere || monitor.guestEnding().orElse(null) instanceof Ending.Finished) {
            return Optional.empty();
        }
        String advice = ending instanceof Ending.Panicked
                ? ""
                : ", after " + length + ". If you stopped it there on purpose, give --until " + instructions();
        return usualEndThatIsMissing().map(end -> "the log ends before " + end + advice);
    }

    private Optional<String> usualEndThatIsMissing() {
        if (ExitWatch.tohost(monitor.locator().symbols()).isPresent()) {
            return Optional.of("the program writes to tohost");
        } else if (boot.isDone()) {
            return Optional.empty();
        }
        boolean hasDisk = monitor.machine().disk().sectors() > 0;
        return Optional.of(hasDisk ? "the shell's first prompt" : "the program writes to the test finisher");
    }
}
