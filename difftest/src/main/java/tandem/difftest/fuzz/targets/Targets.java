package tandem.difftest.fuzz.targets;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.CampaignFormat;
import tandem.difftest.fuzz.engine.Subject;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.fuzz.targets.isa.EmulatorFormat;
import tandem.difftest.fuzz.targets.isa.IsaFormat;
import tandem.difftest.fuzz.targets.memory.MemoryFormat;
import tandem.difftest.fuzz.targets.memory.MemoryTarget;
import tandem.difftest.fuzz.targets.race.RaceFormat;
import tandem.difftest.fuzz.targets.race.RaceTarget;
import tandem.difftest.guest.Guest;
import tandem.difftest.lockstep.FaultInjection;

/** The list of targets, and the campaigns that they make up. */
public final class Targets {
    public static final CampaignFormat FORMAT = new CampaignFormat(
            List.of(RaceFormat.INSTANCE, MemoryFormat.INSTANCE, IsaFormat.INSTANCE, EmulatorFormat.INSTANCE),
            OlderCampaigns::migrate);

    private Targets() {}

    /** Those that test a kernel on so many harts, in the order in which they run. */
    public static List<TargetFormat<?, ?>> forKernel(int harts) {
        return harts > 1 ? List.of(RaceFormat.INSTANCE, MemoryFormat.INSTANCE) : List.of(MemoryFormat.INSTANCE);
    }

    /** The same, on their machine. */
    public static List<Target<?, ?>> forKernel(
            Testbed testbed, Optional<FaultInjection> injection, boolean wantsAllInLockstep) {
        Target<?, ?> memory = new MemoryTarget(testbed, injection, wantsAllInLockstep);
        return testbed.board().harts() > 1 ? List.of(new RaceTarget(testbed), memory) : List.of(memory);
    }

    /** A kernel from this file, or else the bundled one. All its variants count as builds of that. */
    public static Subject subjectOf(Guest guest, Optional<Path> file) {
        return new Subject(
                guest.kernel().name(),
                file.map(Targets::originOf).orElse(OlderCampaigns.BUNDLED),
                Subject.fingerprintOf(guest.kernel().bytes()));
    }

    static String originOf(Path kernel) {
        return kernel.toAbsolutePath().normalize().toString();
    }
}
