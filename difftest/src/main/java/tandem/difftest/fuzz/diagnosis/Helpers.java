package tandem.difftest.fuzz.diagnosis;

import java.util.List;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.handout.ChangedLines;
import tandem.difftest.trace.verdict.CodeLocation;

/** An {@link Attribution} for callers that have no handout. */
public final class Helpers extends Attribution {
    public Helpers(CodeLocator locator) {
        super(locator, ChangedLines.NONE);
    }

    public CodeLocation doer(List<CodeLocation> stack) {
        return performer(stack);
    }
}
