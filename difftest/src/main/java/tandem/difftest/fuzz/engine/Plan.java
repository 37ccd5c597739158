package tandem.difftest.fuzz.engine;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * What one command asks of a campaign. It ends at whichever limit comes first.
 *
 * @param time with the boot and the work on QEMU; what QEMU has not done by then waits for the next run
 * @param programs for each target, with those of earlier runs
 * @param stopsAt the faults that are a limit too
 * @param lockstepShare of the programs, from 0 to 1
 */
public record Plan(Optional<Duration> time, long programs, Predicate<Fault> stopsAt, int jobs, double lockstepShare) {
    /** For {@code stopsAt}. */
    public static final Predicate<Fault> NO_FAULT = fault -> false;

    /** A boot that may never be needed is worth it if the user waits for the first finding, or cores lie idle. */
    public boolean bootsForConfirmation() {
        return !stopsAt.equals(NO_FAULT) || Runtime.getRuntime().availableProcessors() > jobs + 1;
    }
}
