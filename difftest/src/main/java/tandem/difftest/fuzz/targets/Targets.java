package tandem.difftest.fuzz.targets;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.CampaignFormat;
import tandem.difftest.fuzz.engine.Subject;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.fuzz.targets.calls.CallFormat;
import tandem.difftest.fuzz.targets.calls.CallTarget;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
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
            List.of(
                    RaceFormat.INSTANCE,
                    MemoryFormat.INSTANCE,
                    IsaFormat.INSTANCE,
                    EmulatorFormat.INSTANCE,
                    new CallFormat(CallProgram.Area.FILES),
                    new CallFormat(CallProgram.Area.PROCESSES)),
            OlderCampaigns::migrate);

    private Targets() {}

    /** What a user can have tested in a kernel. */
    public enum Area {
        MEMORY,
        FILES,
        PROCESSES
    }

    /** Those that test these areas of a kernel on so many harts, in the order in which they run. */
    public static List<TargetFormat<?, ?>> forKernel(Set<Area> areas, int harts) {
        List<TargetFormat<?, ?>> formats = new ArrayList<>();
        callAreasOf(areas).forEach(area -> formats.add(new CallFormat(area)));
        if (areas.contains(Area.MEMORY)) {
            formats.addAll(
                    harts > 1 ? List.of(RaceFormat.INSTANCE, MemoryFormat.INSTANCE) : List.of(MemoryFormat.INSTANCE));
        }
        return formats;
    }

    /** The same, on their machine. */
    public static List<Target<?, ?>> forKernel(
            Set<Area> areas, Testbed testbed, Optional<FaultInjection> injection, boolean wantsAllInLockstep) {
        List<Target<?, ?>> targets = new ArrayList<>();
        callAreasOf(areas).forEach(area -> targets.add(new CallTarget(area, testbed)));
        if (areas.contains(Area.MEMORY)) {
            Target<?, ?> memory = new MemoryTarget(testbed, injection, wantsAllInLockstep);
            targets.addAll(
                    testbed.board().harts() > 1
                            ? List.of(new RaceTarget(testbed, areas.size() > 1), memory)
                            : List.of(memory));
        }
        return targets;
    }

    private static Stream<CallProgram.Area> callAreasOf(Set<Area> areas) {
        return Stream.of(CallProgram.Area.values()).filter(area -> areas.contains(Area.valueOf(area.name())));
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
