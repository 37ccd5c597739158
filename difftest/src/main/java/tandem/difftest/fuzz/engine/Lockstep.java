package tandem.difftest.fuzz.engine;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.guest.RunControl;

/** Runs a target's cases on QEMU, with the emulator following. */
public interface Lockstep<C, F extends Fault> {
    /**
     * What came of a batch.
     *
     * @param compared the cases that ran to an end
     * @param divergence after which no more cases ran
     * @param troubles a sentence on each case whose run broke off
     * @param isAbandoned whether so many broke off in a row that the rest were not tried
     */
    record Comparison<C, F>(List<C> compared, Optional<F> divergence, List<String> troubles, boolean isAbandoned) {}

    Comparison<C, F> compare(List<C> cases, RunControl control);

    /** Why a share of a campaign's cases cannot be compared here, if that is so. */
    Optional<String> obstacle();

    /** Records one case, and gives the index of the instruction at which it comes to the place of its fault. */
    long record(C value, Optional<Diagnosis> place, Path file, RunControl control);
}
