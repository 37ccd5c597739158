package tandem.difftest.fuzz.run;

import java.util.Optional;
import tandem.difftest.fuzz.oracle.Event;
import tandem.difftest.fuzz.oracle.Frames;
import tandem.difftest.fuzz.oracle.Oracle;
import tandem.difftest.fuzz.oracle.PageAudit;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.guest.Monitor;
import tandem.difftest.io.Tail;
import tandem.emulator.hart.Clock;

/** One program on a tapped machine, with the whole oracle watching it. */
final class Examination {
    private final Program program;
    private final Tap tap;
    private final Frames frames;
    private final Oracle oracle;
    private final PageAudit audit;
    private final Clock clock;
    private final Tail console;
    private final long firstInstruction;
    private final long firstByte;
    private long bytesRead;
    private long lastEventNanos;

    Examination(Program program, Traits traits, Tap tap, Frames frames) {
        Monitor monitor = tap.monitor();
        this.program = program;
        this.tap = tap;
        this.frames = frames;
        this.oracle = new Oracle(program, traits);
        this.audit = new PageAudit(
                oracle, frames, monitor.machine(), monitor.locator().symbols());
        this.clock = monitor.machine().clock();
        this.console = monitor.console();
        this.firstInstruction = clock.instructions();
        this.firstByte = console.total();
        this.bytesRead = firstByte;
        this.lastEventNanos = clock.nanos();
        tap.countIn(frames);
    }

    void accept(Event event, long satp) {
        lastEventNanos = clock.nanos();
        if (!oracle.isOver()) {
            audit.accept(event, satp);
        }
    }

    /** The run, once it has come to an end of any kind. */
    Optional<Run> poll(Pace pace, boolean isRationed) {
        if (console.total() != bytesRead) {
            bytesRead = console.total();
            if (oracle.readConsole(console.since(firstByte), tap.panicBacktrace())) {
                return end(Run.End.BROKEN);
            }
        }
        if (oracle.isOver()) {
            return end(Run.End.FINISHED);
        } else if (tap.faultsForEver()) {
            return hung();
        } else if ((clock.nanos() - lastEventNanos) >> Clock.SHIFT <= pace.allowance(oracle, isRationed)) {
            return Optional.empty();
        } else if (pace.givesUpOn(oracle) && tap.panicBacktrace().isEmpty()) {
            return end(Run.End.SLOW);
        }
        return hung();
    }

    Optional<Run> hung() {
        oracle.hung(tap.backtraces());
        return end(Run.End.BROKEN);
    }

    private Optional<Run> end(Run.End end) {
        return Optional.of(
                new Run(program, end, oracle.violations(), clock.instructions() - firstInstruction, oracle.isScarce()));
    }

    Oracle oracle() {
        return oracle;
    }

    Frames frames() {
        return frames;
    }
}
