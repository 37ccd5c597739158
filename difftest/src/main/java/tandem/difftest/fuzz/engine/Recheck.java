package tandem.difftest.fuzz.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;

/** Runs stored cases again, before a search generates new ones. Each fault that they show goes to {@code found}. */
record Recheck<C, F extends Fault>(
        Target<C, F> target, RunnerPool<C, F> pool, RunControl control, Notes notes, Consumer<F> found) {

    private Result<F> replay(C value) {
        return pool.withRunner(runner -> runner.replay(value, note -> {}));
    }

    /** The handout may have changed. Some releases stored no places, and the first misjudged some page tables. */
    void diagnoseAgain(Finding finding, FindingSet findings) {
        F old = target.format().faultType().cast(finding.fault());
        if (target.isDiagnosed(old) || old.needsLockstep()) {
            return;
        }
        Result<F> now = replay(target.caseOf(old));
        Optional<F> same = now.faults().stream()
                .filter(seen -> target.isSameFault(seen, old))
                .findFirst();
        if (same.isPresent()) {
            F placed = pool.withRunner(runner -> runner.diagnose(same.get()));
            findings.replace(finding, finding.with(placed, finding.confirmation()));
        } else if (now instanceof Result.Passed && !old.isVisible()) {
            findings.remove(finding);
            notes.add("An earlier finding no longer shows, and was dropped: " + old.summary());
        }
    }

    /** An inherited campaign may have run on another machine, so the best of its cases must pass on this one too. */
    void inheritedCorpus(List<Corpus.Entry<C>> entries) {
        for (Corpus.Entry<C> entry : entries) {
            replay(entry.program()).faults().forEach(found);
            if (control.isOutOfTime()) {
                throw new UndecidedException("time ran out while the programs of an older release were checked");
            }
        }
        if (!entries.isEmpty()) {
            notes.add(("An older release began this campaign, and did not store its machine. The %s that had reached"
                            + " new code ran again on this one.")
                    .formatted(Text.count(entries.size(), "program")));
        }
    }

    /** A divergence is left out, since a runner alone could never show it, and would call it fixed. */
    List<EarlierFinding> lastBuild(List<Finding> findings) {
        List<EarlierFinding> results = new ArrayList<>();
        for (Finding finding : findings) {
            F fault = target.format().faultType().cast(finding.fault());
            if (!fault.needsLockstep()) {
                Result<F> now = replay(target.caseOf(fault));
                results.add(EarlierFinding.of(fault, now, target));
                now.faults().forEach(found);
            }
        }
        return results;
    }
}
