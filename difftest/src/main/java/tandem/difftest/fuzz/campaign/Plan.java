package tandem.difftest.fuzz.campaign;

import java.time.Duration;
import java.util.Optional;
import tandem.difftest.lockstep.Injection;

/**
 * What a campaign is to do. It ends at whichever limit comes first.
 *
 * @param time for this sitting, with the boot and the work on QEMU
 * @param programs in all, with those of earlier sittings
 * @param stopsAtFirst whether one finding is a limit too
 * @param lockstepShare of the programs, from 0 to 1
 * @param injection a fault to plant in the emulator that follows QEMU
 */
public record Plan(
        Optional<Duration> time,
        long programs,
        boolean stopsAtFirst,
        int jobs,
        double lockstepShare,
        Optional<Injection> injection) {}
