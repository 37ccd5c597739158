package tandem.difftest.fuzz.targets.race;

import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Shrinkable;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Plan;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.engine.Subject;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.guest.RunControl;

/** Tests a kernel on several harts, by holding a process up where another may get in its way. */
public final class RaceTarget implements Target<RaceCase, RaceFault> {
    static final String KIND = "race";
    private static final int TIME_WEIGHT = 45;

    /** The manual says how this follows from the planted races. */
    private static final long MINIMUM = 100;

    private final Testbed testbed;
    private final Set<RaceOperation.Kind> kinds;
    private final Standby<RaceOnQemu> sessions;

    public RaceTarget(Testbed testbed) {
        this(testbed, false);
    }

    /** With {@code isWide}, programs also use kill, exec and mmap, miss in the buffer cache, and take many pages. */
    public RaceTarget(Testbed testbed, boolean isWide) {
        this.kinds = isWide ? EnumSet.allOf(RaceOperation.Kind.class) : RaceOperation.Kind.USUAL;
        this.testbed = testbed;
        this.sessions = new Standby<>(control -> new RaceOnQemu(testbed, control));
    }

    @Override
    public TargetFormat<RaceCase, RaceFault> format() {
        return RaceFormat.INSTANCE;
    }

    @Override
    public Tuning tuning() {
        return Tuning.of(TIME_WEIGHT, testbed.runnerBytes(), 0);
    }

    @Override
    public Runner<RaceCase, RaceFault> boot(RunControl control) {
        return new RaceSearch(testbed.guest(), testbed.board(), control);
    }

    /** A case is generated without a schedule, since only a run of its program shows which are worth trying. */
    @Override
    public Arbitrary<RaceCase> cases() {
        int harts = testbed.board().harts();
        String build = Subject.fingerprintOf(testbed.guest().kernel().bytes());
        return RacePrograms.any(harts, kinds).map(program -> new RaceCase(build, harts, program, Schedule.plain(0)));
    }

    @Override
    public Map<String, Long> minimum() {
        return Map.of(KIND, MINIMUM);
    }

    @Override
    public Shrinkable<RaceCase> shrinkable(RaceCase value) {
        return new ShrinkableCase(value);
    }

    @Override
    public RaceCase caseOf(RaceFault fault) {
        return fault.raceCase();
    }

    @Override
    public boolean isSameFault(RaceFault seen, RaceFault original) {
        return original.isHarm(seen.kind(), seen.harmSubject());
    }

    @Override
    public Answer<RaceFault> confirm(RaceFault fault, Path recording, RunControl control) {
        return sessions.use(control, session -> session.confirm(fault, recording, control));
    }

    @Override
    public Runnable standBy(Plan plan, RunControl control) {
        sessions.open();
        if (plan.bootsForConfirmation() && testbed.qemu().pluginObstacle().isEmpty()) {
            sessions.bootAhead(control);
        }
        return sessions::close;
    }
}
