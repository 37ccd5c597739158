package tandem.difftest.fuzz.engine;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Shrinkable;
import tandem.difftest.guest.RunControl;

/**
 * One kind of fuzzing, on one machine. The engine does everything else. It boots a runner before it asks for anything
 * but the format and the tuning, so a target may fit its cases to what the boot shows.
 *
 * @param <C> a case: what is generated, run and shrunk
 * @param <F> a fault: a case, with what went wrong in it
 */
public interface Target<C, F extends Fault> {
    /**
     * How the engine should drive a target.
     *
     * @param timeWeight its part of the time, beside the weights of the campaign's other targets
     * @param batch how many cases a runner is given at once
     * @param runnerBytes the memory that one runner holds
     * @param gracePrograms how long {@code --fail-fast} searches on after a {@link Fault#isProvisional} fault
     * @param mostFindings with so many, the search ends
     * @param forgivesTrouble whether the search goes on after a few cases that could not be run
     */
    record Tuning(
            int timeWeight, int batch, long runnerBytes, int gracePrograms, int mostFindings, boolean forgivesTrouble) {
        /** For a target that runs its cases one at a time. */
        public static Tuning of(int timeWeight, long runnerBytes, int gracePrograms) {
            return new Tuning(timeWeight, 1, runnerBytes, gracePrograms, Integer.MAX_VALUE, true);
        }
    }

    TargetFormat<C, F> format();

    Tuning tuning();

    /** It is called once for each job, on several threads. */
    Runner<C, F> boot(RunControl control);

    Arbitrary<C> cases();

    /** A campaign draws its first cases from these, one from each. */
    default List<Arbitrary<C>> firstCases() {
        return List.of();
    }

    /** Ways to make a new case from two that reached new code. A target that has none keeps no corpus. */
    default Optional<Arbitrary<BinaryOperator<C>>> edits() {
        return Optional.empty();
    }

    /** How many programs of each kind must run before a campaign that is limited by time may pass. */
    Map<String, Long> minimum();

    /** Tells jqwik which cases are simpler than this one. */
    Shrinkable<C> shrinkable(C value);

    C caseOf(F fault);

    /** Whether a smaller case, or another build, still shows the original fault. */
    boolean isSameFault(F seen, F original);

    /** Whether a stored fault has the diagnosis that a runner would give it now. */
    default boolean isDiagnosed(F stored) {
        return true;
    }

    /**
     * Puts a fault to QEMU, and may leave a recording of that.
     *
     * @throws UndecidedException if QEMU could not be asked
     */
    Answer<F> confirm(F fault, Path recording, RunControl control);

    /** For a target whose cases run on the emulator alone, and can also be compared with QEMU. */
    default Optional<Lockstep<C, F>> lockstep() {
        return Optional.empty();
    }

    /** Begins to boot the QEMUs that this plan is likely to need. What it returns ends them. */
    default Runnable standBy(Plan plan, RunControl control) {
        return () -> {};
    }

    /** From this the engine guesses how long work on QEMU will take. */
    default long bootInstructions() {
        return 0;
    }

    /** What the user should know of how this subject is tested. */
    default List<String> notes() {
        return List.of();
    }
}
