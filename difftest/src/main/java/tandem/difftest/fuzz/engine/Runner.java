package tandem.difftest.fuzz.engine;

import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Runs a target's cases, for one thread at a time. A method that is given several runs them in order. It may stop after
 * any of them, and gives a result for each that it has dealt with.
 */
public interface Runner<C, F extends Fault> {
    /** Searches for faults in new cases. {@code number} is the place of the first in its campaign. */
    List<Result<F>> explore(long number, List<C> cases);

    /** Runs smaller versions of a fault's case, in the way in which that one ran. */
    List<Result<F>> rerun(F original, List<C> candidates);

    /** Runs a stored case thoroughly. It may come from another build. */
    Result<F> replay(C stored, Consumer<String> notes);

    /** The same fault, with whatever is too costly to work out before it has been shrunk. */
    default F diagnose(F fault) {
        return fault;
    }

    /** Once this is true, a long run should be left unfinished. */
    default void stopWhen(BooleanSupplier isOver) {}
}
