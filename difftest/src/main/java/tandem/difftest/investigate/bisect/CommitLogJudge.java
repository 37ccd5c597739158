package tandem.difftest.investigate.bisect;

import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.LogSetup;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.trace.verdict.Verdict;

/**
 * For the history of another emulator: a command builds it and prints its log, which is checked as by {@code check}. A
 * log that differs is bad however the command ends. Otherwise a command that fails has the commit skipped.
 */
public record CommitLogJudge(String command, LogSetup setup, RunControl control) implements CommitJudge {
    @Override
    public String subject() {
        return "the check of its log";
    }

    @Override
    public Ruling judge(Path folder) {
        try (ScratchFolder scratch = ScratchFolder.create()) {
            Path log = scratch.resolve("commits.log");
            Reply reply = Reply.in(folder, "exec > \"$1\"\n" + command, log, control);
            TraceResult result = Gate.check(log, setup, Optional.empty(), control);
            if (result.verdict() == Verdict.FAIL || reply.status() == 0) {
                String reason = result instanceof TraceResult.Checked checked
                        ? checked.outcome().headline()
                        : ((TraceResult.Unusable) result).reason();
                return new Ruling(result.verdict(), reason);
            }
            return new Ruling(Verdict.UNDECIDED, reply.output() + "\nThe command ended with status " + reply.status());
        }
    }
}
