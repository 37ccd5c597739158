package tandem.difftest.gate;

import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import tandem.difftest.trace.verdict.MistakeGroup;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/** What came of one trace. */
public sealed interface TraceResult {
    Path file();

    Verdict verdict();

    /**
     * The emulator followed it, as far as it could.
     *
     * @param line of a commit log, the one that first diverged
     * @param mistakes of a commit log, what its divergences mean
     */
    record Checked(Path file, Outcome outcome, OptionalLong line, List<MistakeGroup> mistakes) implements TraceResult {
        public Checked(Path file, Outcome outcome) {
            this(file, outcome, OptionalLong.empty(), List.of());
        }

        @Override
        public Verdict verdict() {
            return outcome.verdict();
        }
    }

    /**
     * It could not be followed at all.
     *
     * @param isBadInput false where the file is only cut short, or time ran out
     */
    record Unusable(Path file, String reason, boolean isBadInput) implements TraceResult {
        @Override
        public Verdict verdict() {
            return Verdict.UNDECIDED;
        }
    }
}
