package tandem.difftest.investigate.bisect;

import java.nio.file.Path;
import tandem.difftest.trace.verdict.Verdict;

/** Builds one commit and says whether it has the fault. One that is undecided is skipped. */
public interface CommitJudge {
    /** The reason is for one that is undecided. */
    record Ruling(Verdict verdict, String reason) {}

    /** What a bad commit fails, such as "the trace". */
    String subject();

    /** For the folder of the scratch clone that stands for the user's. */
    Ruling judge(Path folder);

    /** Whether what the last build left must go first. */
    default boolean needsCleanTree() {
        return true;
    }
}
