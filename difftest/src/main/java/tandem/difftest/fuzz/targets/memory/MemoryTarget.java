package tandem.difftest.fuzz.targets.memory;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.function.Supplier;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Shrinkable;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Lockstep;
import tandem.difftest.fuzz.engine.Plan;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.fuzz.targets.memory.diagnosis.Diagnoser;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ShrinkableProgram;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.handout.ChangedLines;
import tandem.difftest.guest.handout.Handout;
import tandem.difftest.io.Lazy;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.trace.verdict.UndecidedException;

/** Tests a kernel's memory code with small programs, which a model judges. */
public final class MemoryTarget implements Target<Program, MemoryFault> {
    private static final int TIME_WEIGHT = 55;
    private static final int GRACE_PROGRAMS = 500;

    private final Testbed testbed;
    private final Boots boots;
    private final boolean insistsOnLockstep;
    private final Optional<HandoutRunner> handoutRunner;
    private volatile KernelTraits traits = KernelTraits.UNKNOWN;
    private volatile long bootInstructions;

    /**
     * A target that has yet to boot.
     *
     * @param injection a fault to plant in the emulator that follows QEMU
     * @param wantsAllInLockstep whether the user has asked for every program in lockstep, however slow that is
     */
    public MemoryTarget(Testbed testbed, Optional<FaultInjection> injection, boolean wantsAllInLockstep) {
        this.testbed = testbed;
        this.boots = new Boots(testbed, injection);
        this.insistsOnLockstep = wantsAllInLockstep || injection.isPresent();
        this.handoutRunner = testbed.handout()
                .flatMap(Handout::build)
                .map(guest -> new HandoutRunner(guest.withDisk(testbed.guest().disk()), testbed.board()));
    }

    @Override
    public TargetFormat<Program, MemoryFault> format() {
        return MemoryFormat.INSTANCE;
    }

    @Override
    public Tuning tuning() {
        return Tuning.of(TIME_WEIGHT, testbed.runnerBytes(), GRACE_PROGRAMS);
    }

    @Override
    public Runner<Program, MemoryFault> boot(RunControl control) {
        SnapshotRunner runner = new SnapshotRunner(testbed.guest(), testbed.board(), control);
        traits = runner.traits();
        bootInstructions = runner.bootInstructions();
        Supplier<Attribution> attribution = new Lazy<>(() -> new Attribution(
                runner.locator(),
                testbed.handout()
                        .map(handout -> handout.changesIn(testbed.guest()))
                        .orElse(ChangedLines.NONE)));
        return new MemoryRunner(runner, fault -> diagnose(fault, runner, attribution.get(), control));
    }

    private MemoryFault diagnose(
            MemoryFault fault, SnapshotRunner runner, Attribution attribution, RunControl control) {
        Optional<Diagnosis> place = Diagnoser.of(runner, attribution, fault.program(), fault.violation());
        try {
            boolean isInHandout = handoutRunner
                    .filter(handout -> handout.shows(fault, control))
                    .isPresent();
            return fault.diagnosed(place, handoutFingerprint(), isInHandout);
        } catch (UndecidedException e) {
            String remark = "It could not be tried on the handout: %s.".formatted(e.reason());
            return fault.diagnosed(place.map(found -> found.withRemark(remark)), "", false);
        }
    }

    @Override
    public boolean isDiagnosed(MemoryFault stored) {
        return stored.place().isPresent() && stored.handout().equals(handoutFingerprint());
    }

    private String handoutFingerprint() {
        return testbed.handout().map(Handout::fingerprint).orElse("");
    }

    @Override
    public Arbitrary<Program> cases() {
        return traits.programs().fresh().map(this::affordable);
    }

    @Override
    public Optional<Arbitrary<BinaryOperator<Program>>> edits() {
        return Optional.of(traits.programs().edits().map(edit -> (one, other) -> affordable(edit.apply(one, other))));
    }

    /** Without the allocator's symbols, memory cannot be made to run out early. */
    private Program affordable(Program program) {
        boolean exhausts =
                !traits.tracksFrames() && program.has(kind -> kind.family() == OperationKind.Family.EXHAUSTION);
        return exhausts ? Program.of() : program;
    }

    @Override
    public Map<String, Long> minimum() {
        return ProgramKind.minimumFor(traits);
    }

    @Override
    public Shrinkable<Program> shrinkable(Program program) {
        return new ShrinkableProgram(program);
    }

    @Override
    public Program caseOf(MemoryFault fault) {
        return fault.program();
    }

    /** A case may lose circumstances and not gain them, so that shrinking does not slip to another fault. */
    @Override
    public boolean isSameFault(MemoryFault seen, MemoryFault original) {
        return seen.violation().isLike(original.violation()) && original.isExplainedBy(seen);
    }

    @Override
    public Answer<MemoryFault> confirm(MemoryFault fault, Path recording, RunControl control) {
        return onQemu().confirm(fault, control);
    }

    @Override
    public Optional<Lockstep<Program, MemoryFault>> lockstep() {
        return Optional.of(onQemu());
    }

    @Override
    public Runnable standBy(Plan plan, RunControl control) {
        boots.open(plan, control);
        return boots::close;
    }

    private MemoryOnQemu onQemu() {
        return new MemoryOnQemu(testbed, traits, bootInstructions, boots, insistsOnLockstep);
    }

    @Override
    public long bootInstructions() {
        return bootInstructions;
    }

    @Override
    public List<String> notes() {
        return traits.notes();
    }
}
