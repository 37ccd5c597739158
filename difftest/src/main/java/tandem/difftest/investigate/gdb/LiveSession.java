package tandem.difftest.investigate.gdb;

import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import tandem.difftest.investigate.live.Incident;
import tandem.difftest.investigate.live.LiveRun;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.memory.PageWalk;

/** A live run from reset to its end, with the debuggers that come and go meanwhile. */
public final class LiveSession {
    private final LiveRun run;
    private final Predicate<Ending> endsRun;

    /** Incidents up to this position have been dealt with. */
    private long passed = -1;

    /** The person has quit, or time is up, while a debugger is attached. */
    static final class Interrupted extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    /**
     * How debuggers are served.
     *
     * @param holdsAtReset whether the machine waits for the first of them
     * @param walkText what {@code monitor walk} prints
     * @param reportText what GDB prints at an incident
     */
    public record Debugging(
            GdbServer server,
            boolean holdsAtReset,
            ChosenProgram program,
            Function<PageWalk, String> walkText,
            Function<Outcome, String> reportText) {}

    /** {@code endsRun} picks those of a panic, a hang and a sanitizer's report that end a run with no debugger. */
    public LiveSession(LiveRun run, Predicate<Ending> endsRun) {
        this.run = run;
        this.endsRun = endsRun;
    }

    public Outcome runAlone() {
        Optional<Outcome> outcome = Optional.empty();
        while (outcome.isEmpty()) {
            outcome = proceed();
        }
        return outcome.get();
    }

    public Outcome runWith(Debugging debugging) {
        LiveTarget target = new LiveTarget(run, debugging.reportText);
        MonitorCommands monitor = new MonitorCommands(target.machine(), debugging.program, debugging.walkText);
        boolean isHeld = debugging.holdsAtReset;
        Optional<Outcome> outcome = Optional.empty();
        while (outcome.isEmpty()) {
            GdbStub.Departure departure = debugging.server.serveCaller(target, monitor, this::checkInterruption);
            if (departure == GdbStub.Departure.KILLED || departure == GdbStub.Departure.EXITED) {
                return lastWord();
            } else if (departure == GdbStub.Departure.DETACHED) {
                isHeld = false;
                // A fault that the debugger stopped at, or has gone back from, is still ahead.
                passed = run.position() - 1;
            } else if (isHeld) {
                debugging.server.awaitCaller();
            }
            outcome = isHeld ? run.interruption() : proceed();
        }
        return outcome.get();
    }

    private void checkInterruption() {
        if (run.interruption().isPresent()) {
            throw new Interrupted();
        }
    }

    private Optional<Outcome> proceed() {
        for (Optional<Incident> next = reached(); next.isPresent(); next = reached()) {
            if (next.get().isFinal() || endsRun.test(next.get().ending())) {
                return Optional.of(next.get().outcome());
            }
            passed = next.get().position();
        }
        run.proceed(Long.MAX_VALUE);
        return run.interruption().map(this::orFirstFault);
    }

    private Optional<Incident> reached() {
        return run.firstIncidentAfter(passed).or(run::end).filter(incident -> incident.position() <= run.position());
    }

    private Outcome lastWord() {
        return orFirstFault(
                run.interruption().or(() -> run.end().map(Incident::outcome)).orElseGet(run::stopped));
    }

    /** A fault is the run's result even if a debugger has gone on past it. */
    private Outcome orFirstFault(Outcome usual) {
        for (Optional<Incident> next = run.firstIncidentAfter(-1);
                next.isPresent();
                next = run.firstIncidentAfter(next.get().position())) {
            if (endsRun.test(next.get().ending())) {
                return next.get().outcome();
            }
        }
        return usual;
    }
}
