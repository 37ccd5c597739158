package tandem.difftest.fuzz.targets.memory.finding;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;

/** One finding for each cause: none of them explains another. Other threads may read it. */
public final class FindingSet {
    private final List<Finding> all = new CopyOnWriteArrayList<>();

    public boolean explain(Violation violation) {
        return all.stream().anyMatch(finding -> covers(finding, violation));
    }

    /** One that QEMU did not bear out stands for itself alone, so that it hides nothing. */
    private static boolean covers(Finding finding, Violation other) {
        Violation own = finding.violation();
        return own.explains(other) && (finding.confirmation() != Confirmation.REFUTED || other.explains(own));
    }

    /** Adds a finding that is new, in the place of those that it explains. */
    public void add(Finding finding) {
        if (!explain(finding.violation())) {
            all.removeIf(old -> covers(finding, old.violation()));
            all.add(finding);
        }
    }

    /** Whether another, of as much weight, leads to the same function. */
    public boolean hasOtherIn(Finding finding) {
        return all.stream()
                .anyMatch(other -> !other.equals(finding)
                        && other.function().equals(finding.function())
                        && other.confirmation().isReported()
                        && other.violation().shown().symptom().isVisible()
                        && (finding.violation().isWarning()
                                || !other.violation().isWarning()));
    }

    public void settle(Finding pending, Confirmation confirmation) {
        all.replaceAll(finding -> finding.equals(pending) ? finding.with(confirmation) : finding);
    }

    public List<Finding> list() {
        return List.copyOf(all);
    }
}
