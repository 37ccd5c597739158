package tandem.difftest.trace.verdict;

import java.util.Optional;

/**
 * What a run has been asked to cover, which is known before it starts. No {@link Outcome} is made without one, because
 * a run in which nothing went wrong may also be a run in which nothing happened.
 */
@FunctionalInterface
public interface Goal {
    /**
     * What the run has left out, as a sentence such as "the log ends before the shell's first prompt". It is asked only
     * if nothing else has settled the verdict: the run has finished, or the kernel has panicked.
     */
    Optional<String> shortfall(Ending ending);
}
