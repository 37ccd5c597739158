package tandem.difftest.reference.commitlog;

import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.log.Until;
import tandem.difftest.trace.verdict.Mistake;

/**
 * How far to follow a commit log.
 *
 * @param stopsAtGoal whether to stop reading at the first prompt or the program's end, for a writer that never exits
 * @param goesOnAfter whether to take the log's state after this mistake, and go on
 * @param onStart shown the emulator before its first instruction
 */
public record LogRequest(
        Optional<Until> until,
        boolean stopsAtGoal,
        Predicate<Mistake> goesOnAfter,
        Optional<FaultInjection> injection,
        Consumer<FollowingEmulator> onStart) {
    /** To the end of the log, or its first divergence. */
    public static final LogRequest USUAL = new LogRequest(Optional.empty(), false, mistake -> false, Optional.empty());

    public LogRequest(
            Optional<Until> until,
            boolean stopsAtGoal,
            Predicate<Mistake> goesOnAfter,
            Optional<FaultInjection> injection) {
        this(until, stopsAtGoal, goesOnAfter, injection, emulator -> {});
    }

    /** For an emulator that is running, and need never exit. It is stopped at the goal, unless that is the log's end.
     */
    public static LogRequest toGoal(
            Optional<Until> until, Predicate<Mistake> goesOnAfter, Optional<FaultInjection> injection) {
        return new LogRequest(until, !(until.orElse(null) instanceof Until.End), goesOnAfter, injection);
    }
}
