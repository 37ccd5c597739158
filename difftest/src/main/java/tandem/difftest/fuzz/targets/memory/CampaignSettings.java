package tandem.difftest.fuzz.targets.memory;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Predicate;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.lockstep.FaultInjection;

/**
 * What a campaign is to do. It ends at whichever limit comes first.
 *
 * @param time for this sitting, with the boot and the work on QEMU; what QEMU has not done by then waits for the next
 * @param programs in all, with those of earlier sittings
 * @param stopsAt the findings that are a limit too
 * @param lockstepShare of the programs, from 0 to 1
 * @param injection a fault to plant in the emulator that follows QEMU
 */
public record CampaignSettings(
        Optional<Duration> time,
        long programs,
        Predicate<Violation> stopsAt,
        int jobs,
        double lockstepShare,
        Optional<FaultInjection> injection) {}
