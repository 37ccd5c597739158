package tandem.difftest.fuzz.engine;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;

/** One finding for each cause: none of them explains another. Other threads may read it. */
final class FindingSet {
    /** So many cases of one fault are put to a QEMU that cannot repeat them. */
    private static final int MOST_ATTEMPTS = 4;

    private final List<Finding> all = new CopyOnWriteArrayList<>();
    private final Map<String, Integer> attempts = new HashMap<>();

    boolean explains(Fault fault) {
        return all.stream().anyMatch(known -> covers(known, fault) && !wantsAnotherCase(known));
    }

    /** One that QEMU did not bear out stands for itself alone, so that it hides nothing. */
    private static boolean covers(Finding known, Fault other) {
        return other.isExplainedBy(known.fault())
                && (!known.confirmation().isDenied() || known.fault().isExplainedBy(other));
    }

    private boolean wantsAnotherCase(Finding known) {
        return known.confirmation() == Confirmation.EMULATOR_ALONE
                && attempts.getOrDefault(known.fault().name(), 0) < MOST_ATTEMPTS;
    }

    /** Adds a finding in the place of those that it explains. False if it is not new. */
    boolean add(Finding finding) {
        if (explains(finding.fault())) {
            return false;
        }
        all.removeIf(old -> covers(finding, old.fault()));
        attempts.merge(finding.fault().name(), 1, Integer::sum);
        return all.add(finding);
    }

    void remove(Finding finding) {
        all.remove(finding);
    }

    void replace(Finding old, Finding newer) {
        all.replaceAll(finding -> finding.equals(old) ? newer : finding);
    }

    /** Takes in QEMU's answer to a finding. */
    <F extends Fault> void settle(Finding asked, Answer<F> answer) {
        if (answer instanceof Answer.SameFault<F> same) {
            replace(asked, asked.with(same.fault(), same.how()));
        } else if (answer instanceof Answer.OtherOutcome<F> other) {
            replace(asked, asked.with(asked.fault(), other.why()));
        } else if (answer instanceof Answer.Diverged<F> diverged) {
            replace(asked, asked.with(asked.fault(), Confirmation.DIVERGED));
            add(asked.with(diverged.divergence(), Confirmation.LOCKSTEP));
        }
    }

    /** Whether another finding, of as much weight, belongs to the same bug. */
    boolean hasOtherOfItsBug(Finding finding) {
        return all.stream()
                .anyMatch(other -> !other.equals(finding)
                        && Bug.Key.of(other).equals(Bug.Key.of(finding))
                        && other.confirmation().isReported()
                        && other.fault().isVisible()
                        && (finding.fault().isWarning() || !other.fault().isWarning()));
    }

    List<Finding> list() {
        return List.copyOf(all);
    }
}
