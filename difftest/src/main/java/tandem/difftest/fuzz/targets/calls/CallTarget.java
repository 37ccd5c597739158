package tandem.difftest.fuzz.targets.calls;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Shrinkable;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.agent.AllocationDebugger;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.fuzz.targets.calls.model.CallTraits;
import tandem.difftest.fuzz.targets.calls.model.Symptom;
import tandem.difftest.fuzz.targets.calls.model.Trial;
import tandem.difftest.fuzz.targets.calls.model.Violation;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
import tandem.difftest.fuzz.targets.calls.program.FilePrograms;
import tandem.difftest.fuzz.targets.calls.program.ProcessPrograms;
import tandem.difftest.fuzz.targets.calls.program.ShrinkableCalls;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;
import tandem.difftest.fuzz.targets.calls.run.QemuSession;
import tandem.difftest.fuzz.targets.calls.run.Session;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.handout.ChangedLines;
import tandem.difftest.guest.handout.Handout;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** Tests a kernel's files or its processes, with system calls that a model judges one by one. */
public final class CallTarget implements Target<CallProgram, CallFault> {
    private static final int TIME_WEIGHT = 55;
    /** The manual says how these follow from the planted bugs. */
    private static final long MINIMUM = 300;

    private static final long MINIMUM_OF_CRASHES = 5;

    private final CallProgram.Area area;
    private final Testbed testbed;
    private final CallAgent agent;
    private @Nullable CallTraits traits;
    /** These two serve every job, and boot when they are first needed. */
    private @Nullable CallRunner crasher;

    private @Nullable CallRunner handoutRunner;

    public CallTarget(CallProgram.Area area, Testbed testbed) {
        this.area = area;
        this.testbed = testbed;
        this.agent = CallAgent.of(testbed.guest());
    }

    @Override
    public TargetFormat<CallProgram, CallFault> format() {
        return new CallFormat(area);
    }

    @Override
    public Tuning tuning() {
        return Tuning.of(
                TIME_WEIGHT, testbed.runnerBytes() * Math.min(2, testbed.board().harts()), 0);
    }

    @Override
    public CallRunner boot(RunControl control) {
        return new CallRunner(
                agent, testbed.board(), control, this::probe, (runner, fault) -> diagnose(runner, fault, control));
    }

    private synchronized CallTraits probe(Session.Source kernel) {
        traits = traits != null
                ? traits
                : CallTraits.probe(kernel, new KernelDescription(agent.guest().kernel()));
        return traits;
    }

    private synchronized CallTraits traits() {
        return Objects.requireNonNull(traits, "no runner has booted");
    }

    private CallFault diagnose(CallRunner runner, CallFault fault, RunControl control) {
        CallProgram program = fault.program();
        ChangedLines changes = testbed.handout()
                .map(handout -> handout.changesIn(testbed.guest()))
                .orElse(ChangedLines.NONE);
        Optional<Diagnosis> place =
                CallDiagnoser.of(runner.kernelFor(program), changes, runner.trialOf(program), fault.violation());
        try {
            return new CallFault(
                    program, fault.violation(), place.orElse(null), handoutFingerprint(), isInHandout(fault, control));
        } catch (UndecidedException | BadInputException e) {
            String remark = "It could not be tried on the handout: its kernel did not boot and start a program.";
            return new CallFault(
                    program,
                    fault.violation(),
                    place.map(found -> found.withRemark(remark)).orElse(null),
                    "",
                    false);
        }
    }

    private synchronized boolean isInHandout(CallFault fault, RunControl control) {
        Optional<Guest> build = testbed.handout()
                .flatMap(Handout::build)
                .map(guest -> guest.withDisk(testbed.guest().disk()));
        if (build.isPresent() && handoutRunner == null) {
            CallAgent theirs = CallAgent.of(build.get());
            handoutRunner = new CallRunner(
                    theirs,
                    BoardProbe.fit(theirs.guest(), testbed.board(), control),
                    control,
                    kernel -> CallTraits.probe(
                            kernel, new KernelDescription(theirs.guest().kernel())),
                    (runner, same) -> same);
        }
        return handoutRunner != null
                && handoutRunner.replay(fault.program(), note -> {}).faults().stream()
                        .anyMatch(seen -> seen.violation().isLike(fault.violation()));
    }

    private String handoutFingerprint() {
        return testbed.handout().map(Handout::fingerprint).orElse("");
    }

    @Override
    public boolean isDiagnosed(CallFault stored) {
        return stored.handout().equals(handoutFingerprint());
    }

    @Override
    public Arbitrary<CallProgram> cases() {
        return area == CallProgram.Area.FILES
                ? FilePrograms.any(traits().symlink().isPresent())
                : ProcessPrograms.any(testbed.board().harts());
    }

    @Override
    public Map<String, Long> minimum() {
        return area == CallProgram.Area.FILES && traits().layout().isPresent()
                ? Map.of(area.toString(), MINIMUM, CallRunner.CRASH_KIND, MINIMUM_OF_CRASHES)
                : Map.of(area.toString(), MINIMUM);
    }

    @Override
    public Shrinkable<CallProgram> shrinkable(CallProgram program) {
        return new ShrinkableCalls(program);
    }

    @Override
    public CallProgram caseOf(CallFault fault) {
        return fault.program();
    }

    @Override
    public boolean isSameFault(CallFault seen, CallFault original) {
        return seen.violation().isLike(original.violation());
    }

    @Override
    public Answer<CallFault> confirm(CallFault fault, Path recording, RunControl control) {
        if (!fault.failsAllocations()
                || new KernelDescription(agent.guest().kernel()).kalloc().isEmpty()) {
            return confirm(fault, List.of(), Confirmation.PLAIN, control);
        }
        try (AllocationDebugger debugger = agent.allocationDebugger()) {
            return confirm(fault, debugger.flags(), Confirmation.DEBUGGER, control);
        }
    }

    private Answer<CallFault> confirm(CallFault fault, List<String> flags, Confirmation how, RunControl control) {
        Violation wanted = fault.violation();
        Board board = testbed.board().withHarts(fault.program().harts());
        Session.Source qemu = changes -> new QemuSession(
                testbed.qemu(), flags, agent, board, changes, wanted.symptom() == Symptom.LEAK, control);
        Optional<Violation> seen = wanted.crashes().isEmpty()
                ? new Trial(fault.program(), agent, traits()).run(qemu)
                : afterCrash(fault, qemu, control);
        if (seen.filter(wanted::isLike).isPresent()) {
            return new Answer.SameFault<>(fault, how);
        }
        return fault.program().harts() > 1
                ? new Answer.SameFault<>(fault, Confirmation.SCHEDULED)
                : new Answer.OtherOutcome<>(Confirmation.REFUTED);
    }

    private Optional<Violation> afterCrash(CallFault fault, Session.Source qemu, RunControl control) {
        synchronized (agent.guest()) {
            crasher = crasher != null ? crasher : boot(control);
            return crasher.trialOf(fault.program())
                    .run(
                            crasher.kernelFor(fault.program())::open,
                            qemu,
                            fault.violation().crashes());
        }
    }

    @Override
    public List<String> notes() {
        return traits().notes();
    }
}
