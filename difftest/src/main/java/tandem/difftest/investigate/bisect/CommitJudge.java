package tandem.difftest.investigate.bisect;

import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/** Builds one commit and says whether it has the fault. One that is undecided is skipped. */
public interface CommitJudge {
    /**
     * What came of one commit.
     *
     * @param reason why it is bad, or cannot be judged
     * @param outcome of the run that showed it, if there was one
     */
    record Ruling(Verdict verdict, String reason, Optional<Outcome> outcome) {
        public Ruling(Verdict verdict, String reason) {
            this(verdict, reason, Optional.empty());
        }
    }

    /** What a bad commit fails, such as "the trace". */
    String subject();

    /** For the folder of the scratch clone that stands for the user's. */
    Ruling judge(Path folder);

    /** Whether what the last build left must go first. */
    default boolean needsCleanTree() {
        return true;
    }
}
