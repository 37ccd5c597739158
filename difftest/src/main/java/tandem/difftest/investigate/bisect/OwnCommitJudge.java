package tandem.difftest.investigate.bisect;

import java.nio.file.Path;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.Verdict;

/** For Tandem's history: each commit's own launcher builds it. Only a divergence makes one bad; a crash does not. */
public record OwnCommitJudge(Path trace, RunControl control) implements CommitJudge {
    private static final String SCRIPT = """
            cd "$(git rev-parse --show-toplevel)" && ./tandem --version >&2 || exit 125
            exec ./tandem check "$1"
            """;

    @Override
    public String subject() {
        return "the trace";
    }

    @Override
    public Ruling judge(Path folder) {
        Reply reply =
                Reply.of(Reply.script(folder, SCRIPT, trace.toAbsolutePath().toString()), control);
        boolean hasDiverged = reply.status() == 1 && reply.output().startsWith(Verdict.FAIL.name());
        return new Ruling(
                reply.status() == 0 ? Verdict.PASS : hasDiverged ? Verdict.FAIL : Verdict.UNDECIDED, reply.output());
    }

    @Override
    public boolean needsCleanTree() {
        return false;
    }
}
