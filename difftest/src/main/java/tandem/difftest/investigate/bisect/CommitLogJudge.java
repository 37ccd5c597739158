package tandem.difftest.investigate.bisect;

import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.LogSetup;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.reference.log.CommandLog;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/**
 * For the history of another emulator: a command prints its log, which is checked as by {@code check}. A commit is bad
 * if the log differs, or if the emulator quits or crashes. It is skipped if it does not build.
 *
 * @param build a command that builds the emulator; without one, {@code command} does that too
 */
public record CommitLogJudge(Optional<String> build, String command, LogSetup setup, RunControl control)
        implements CommitJudge {
    /** The status with which a command asks for its commit to be skipped, as under {@code git bisect run}. */
    private static final int SKIP = 125;

    /** The status of {@code timeout}, with which users stop an emulator that would run for ever. */
    private static final int TIMED_OUT = 124;

    /** A shell gives this, plus the signal's number, for a program that a signal has ended. */
    private static final int SIGNALLED = 128;

    @Override
    public String subject() {
        return "the check of its log";
    }

    @Override
    public Ruling judge(Path folder) {
        Optional<Reply> failedBuild = build.map(script -> Reply.of(Reply.script(folder, script), control))
                .filter(reply -> reply.status() != 0);
        if (failedBuild.isPresent()) {
            return new Ruling(Verdict.UNDECIDED, failedBuild.get().output());
        }
        try (CommandLog log =
                new CommandLog(scratch -> Reply.script(folder, filledIn(scratch)), control.timeLeft(), control)) {
            TraceResult result = Gate.check(log, setup, control);
            return result instanceof TraceResult.Checked checked
                    ? withLog(checked.outcome(), log)
                    : withoutLog((TraceResult.Unusable) result, log);
        }
    }

    private String filledIn(ScratchFolder scratch) {
        return new LogCommand(command).filledIn(setup.guest().orElseGet(setup::usualGuest), scratch);
    }

    private Ruling withLog(Outcome outcome, CommandLog log) {
        int status = log.status().orElse(0);
        if (outcome.verdict() == Verdict.FAIL) {
            return new Ruling(Verdict.FAIL, outcome.headline(), Optional.of(outcome));
        } else if (outcome.verdict() == Verdict.PASS) {
            // What the emulator does after --until is not checked.
            boolean hasCrashed = setup.until().isEmpty() && status != 0 && status != TIMED_OUT;
            return hasCrashed
                    ? new Ruling(
                            status == SKIP ? Verdict.UNDECIDED : Verdict.FAIL,
                            "The log matches as far as it goes.\n" + log.howItEnded())
                    : new Ruling(Verdict.PASS, outcome.headline());
        }
        boolean stopsShort = outcome.shortfall().isPresent()
                || outcome.ending().is(Ending.Undecided.Kind.INCOMPLETE)
                || outcome.ending().isHang();
        return new Ruling(
                stopsShort && status != SKIP ? Verdict.FAIL : Verdict.UNDECIDED,
                outcome.headline() + "\n" + log.howItEnded());
    }

    /** A command that fails without a log may not have got past its build. A compiler does not die of a signal. */
    private Ruling withoutLog(TraceResult.Unusable result, CommandLog log) {
        int status = log.status().orElse(0);
        boolean hasBuilt = build.isPresent() || status == 0 || status == TIMED_OUT || status > SIGNALLED;
        if (!hasBuilt) {
            return new Ruling(Verdict.UNDECIDED, log.howItEnded());
        }
        String reason = result.reason().lines().findFirst().orElse("") + "\n" + log.howItEnded();
        return new Ruling(result.isBadInput() && status != SKIP ? Verdict.FAIL : Verdict.UNDECIDED, reason);
    }
}
