package tandem.difftest.gate;

import java.util.List;
import tandem.difftest.trace.verdict.Verdict;

/** The results of several traces. */
public record GateResult(List<TraceResult> results) {
    public Verdict verdict() {
        return results.stream().map(TraceResult::verdict).reduce(Verdict::and).orElse(Verdict.UNDECIDED);
    }

    /** Whether a file was unusable, and nothing worse happened. */
    public boolean isBadInput() {
        return verdict() != Verdict.FAIL
                && results.stream().anyMatch(result -> result instanceof TraceResult.Unusable bad && bad.isBadInput());
    }

    /** The first of the results that have the worst verdict. */
    public TraceResult worst() {
        Verdict verdict = verdict();
        return results.stream()
                .filter(result -> result.verdict() == verdict)
                .findFirst()
                .orElseThrow();
    }
}
