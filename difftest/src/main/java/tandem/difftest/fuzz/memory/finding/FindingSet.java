package tandem.difftest.fuzz.memory.finding;

import java.util.ArrayList;
import java.util.List;
import tandem.difftest.fuzz.memory.oracle.Violation;

/** One finding for each cause: none of them explains another. */
public final class FindingSet {
    private final List<Finding> all = new ArrayList<>();

    public boolean explain(Violation violation) {
        return all.stream().anyMatch(finding -> finding.violation().explains(violation));
    }

    /** Adds a finding that is new, in the place of those that it explains. */
    public void add(Finding finding) {
        if (!explain(finding.violation())) {
            all.removeIf(old -> finding.violation().explains(old.violation()));
            all.add(finding);
        }
    }

    public void settle(Finding pending, Confirmation confirmation) {
        all.replaceAll(finding -> finding.equals(pending) ? finding.with(confirmation) : finding);
    }

    public List<Finding> list() {
        return List.copyOf(all);
    }
}
