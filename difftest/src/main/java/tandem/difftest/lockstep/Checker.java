package tandem.difftest.lockstep;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.io.Text;
import tandem.difftest.trace.Digest;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.PendingSteps;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.trace.verdict.ComparisonSummary;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.ReferenceKind;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.OldTables;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.Stateful;

/** Makes the emulator do what each record says the reference did. Throws {@link DivergenceException} if it cannot. */
public final class Checker implements TraceSink, Stateful {
    private final Machine machine;
    private final Guest guest;
    private final Clock clock;
    private final DivergenceBuilder divergences;
    private final MemoryCheck memory;
    private final ComparisonCounter counter = new ComparisonCounter();
    private final HartTurns turns;
    private final ReferenceInputs inputs;
    private final DeviceChecks devices;
    private final MarkCheck marks;
    private SpanDigester spans = new SpanDigester(Digest.current(), counter);
    private Hart hart;

    /** The index of the first instruction before which a rare check is due. Translated code stops short of it. */
    private long attention = Long.MAX_VALUE;

    /** The reference's last step trapped, and its trap is the next record. */
    private boolean awaitsException;

    /** Where the spans began that the next digest covers. */
    private DivergenceBuilder.@Nullable Moment windowStart;

    private @Nullable Listener listener;
    private ReferenceKind reference = ReferenceKind.QEMU;
    private boolean mayTranslate = true;
    private boolean isAtFullSpeed;

    /** What translated code made of the next instruction, if that is not what the reference did. */
    private @Nullable Commit refused;

    /** Told of each instruction that the emulator has run, before it is compared. The hart's commit describes it. */
    @FunctionalInterface
    public interface Listener {
        void ran(long index, Hart hart, Privilege privilege);
    }

    Checker(GuestMonitor monitor, Guest guest) {
        this.guest = guest;
        this.machine = monitor.machine();
        this.clock = machine.clock();
        this.divergences = new DivergenceBuilder(monitor, () -> windowStart == null);
        this.memory = new MemoryCheck(machine.ram());
        this.hart = machine.harts().get(0);
        this.turns = new HartTurns(machine);
        ReferenceTime time = new ReferenceTime(machine);
        this.inputs = new ReferenceInputs(counter, turns, time);
        this.devices = new DeviceChecks(machine, turns, time, counter, divergences, this::attendBefore);
        this.marks = new MarkCheck(machine.ram(), () -> attendBefore(0));
        for (Hart each : machine.harts()) {
            each.takeInputsFrom(inputs);
            each.checkWalksWith(marks.of(each));
        }
    }

    /** Before the first record, for a reference that shows less than all. */
    public void limitTo(DeviceDetail detail) {
        devices.limitTo(detail);
        inputs.takesDevices = detail == DeviceDetail.NONE;
    }

    /** Before the first record, for a recording: says how its spans were digested. */
    public void digestSpansWith(Digest digest) {
        spans = new SpanDigester(digest, counter);
    }

    /** Before the first record, for a reference that tells of each stale translation that it uses for data. */
    public OldTables expectStaleTranslations() {
        OldTables tables = new OldTables(machine.ram(), machine.harts());
        machine.includeInSnapshots(tables);
        return tables;
    }

    /**
     * Before the first record, for a hart other than QEMU's. Its devices are not checked, and any {@code sc} of its may
     * fail, as the specification allows. QEMU's fails only for reasons that the emulator can work out, so there a
     * failure is compared like any other result.
     */
    public void followAnotherEmulator() {
        reference = ReferenceKind.OTHER_EMULATOR;
        limitTo(DeviceDetail.NONE);
        inputs.takesScFailures = true;
    }

    List<String> notes() {
        return devices.notes();
    }

    private void attendBefore(long index) {
        attention = Math.min(attention, index);
    }

    private void attend() {
        attention = Long.MAX_VALUE;
        fail(marks.takeFinding());
        devices.beforeInstruction();
    }

    /** The hart whose records are arriving. */
    public Hart hart() {
        return hart;
    }

    /** Sets the one listener, or none. */
    public void listen(@Nullable Listener newListener) {
        listener = newListener;
        mayTranslate = newListener == null;
    }

    /** Sets a listener that does not mind missing what runs as translated code. */
    public void listenToInterpreter(Listener newListener) {
        listener = newListener;
        mayTranslate = true;
    }

    /** Before the first record: spans then run as they do in a machine on its own, and their digests are left out. */
    public void runSpansAtFullSpeed() {
        isAtFullSpeed = true;
    }

    ComparisonSummary comparison(String description) {
        return counter.summary(reference, description);
    }

    @Override
    public void step(Step step) {
        Commit theirs = step.commit;
        if (theirs.pc != hart.pc()) {
            throw at(divergences.next(hart), new Difference(Kind.PC, "pc", theirs.pc, hart.pc()));
        }
        inputs.use(step);
        Commit ours = execute();
        if (theirs.trapped || ours.trapped || step.known != Step.EVERYTHING || !StepCheck.identical(theirs, ours)) {
            examine(step, ours);
        }
        if (refused != null) {
            blameTranslator(step, refused);
        }
    }

    @Override
    public void sprint(PendingSteps steps) {
        if (mayTranslate && hart.isAtEntry() && clock.instructions() < attention) {
            divergences.recallFrom(steps);
            refused = steps.passed(hart.sprint(attention - clock.instructions(), steps));
        }
    }

    /** The interpreter has just got right what translated code was about to get wrong. */
    private void blameTranslator(Step step, Commit translated) {
        divergences.failedRecord().note(step, translated);
        Difference difference = Objects.requireNonNullElseGet(
                StepCheck.difference(step, translated), () -> TrapCheck.onlyInReference(reference, hart.lastTrap()));
        throw at(
                divergences.latest(hart),
                difference.withRemark("This is the translator's value. The interpreter's is right."));
    }

    private Commit execute() {
        long index = clock.instructions();
        if (index >= attention) {
            attend();
        }
        Privilege privilege = hart.privilege();
        Commit commit = hart.commit();
        if (!hart.step()) {
            throw trapOnlyInEmulator(new DivergenceBuilder.Moment(index, hart, privilege, commit.pc));
        }
        divergences.ran(index, hart, privilege, commit);
        if (listener != null) {
            listener.ran(index, hart, privilege);
        }
        return commit;
    }

    private void examine(Step step, Commit ours) {
        Difference difference = StepCheck.difference(step, ours);
        if (difference != null) {
            divergences.failedRecord().note(step, ours);
            if (difference.field().equals(StepCheck.LOADED) && ours.size == Long.BYTES) {
                fail(memory.asPte(ours.physical, step.commit.loaded, ours.loaded)
                        .orElse(null));
            }
            throw divergences.divergence(
                    divergences.latest(hart),
                    HardwareReads.name(difference, ours, machine),
                    walk(ours.access != 0, ours.address));
        }
        if (ours.trapped && !step.commit.trapped) {
            divergences.failedRecord().note(step, ours);
            throw trapOnlyInEmulator(divergences.latest(hart));
        }
        awaitsException = step.commit.trapped;
    }

    @Override
    public void state(State state) {
        fail(marks.takeFinding());
        counter.states++;
        memory.remember(hart);
        Difference difference = StateCheck.difference(reference, state, hart);
        if (difference != null) {
            divergences.failedRecord().note(state);
            throw at(divergences.latest(hart), difference);
        }
        devices.state(state);
    }

    @Override
    public void event(Event event) {
        fail(marks.takeFinding());
        if (event instanceof Event.Span span) {
            runSpan(span);
        } else if (event instanceof Event.SpanDigest digest) {
            closeWindow(digest.value());
        } else if (event instanceof Event.Trapped trapped) {
            followTrap(trapped.trap());
        } else if (event instanceof Event.Walk walk) {
            counter.ptes += walk.ptes().size();
            fail(memory.walk(walk));
        } else if (event instanceof Event.Checkpoint checkpoint) {
            counter.checked(checkpoint.scope());
            fail(memory.checkpoint(checkpoint));
        } else if (event instanceof Event.CheckpointDigest checkpoint) {
            counter.checked(checkpoint.scope());
            fail(memory.checkpoint(checkpoint));
        } else {
            takeInput(event);
        }
    }

    private void takeInput(Event event) {
        if (event instanceof Event.HartSwitch next && next.hart() != hart.id()) {
            counter.took(Input.HART_SWITCH);
            turns.switchTo(next.hart());
            hart = turns.running();
            devices.hartResumed();
        } else if (event instanceof Event.Prefetch prefetch) {
            prefetch(prefetch.address());
        } else if (event instanceof Event.StaleTranslation stale) {
            counter.took(Input.STALE_TRANSLATION);
            hart.allowStale(stale.frame());
            attendBefore(0);
        } else if (event instanceof Event.DeviceTree tree) {
            counter.took(Input.DEVICE_TREE);
            byte[] bytes = new byte[tree.bytes().limit()];
            tree.bytes().get(0, bytes);
            guest.placeDeviceTree(machine, bytes);
        } else if (event instanceof Event.DiskDelivery delivery) {
            machine.disk().deliver(delivery.sector(), delivery.bytes());
        } else {
            devices.event(event);
        }
    }

    private void prefetch(long address) {
        if (hart.prefetch(address)) {
            counter.took(Input.EARLY_FETCH);
        }
        MemoryCheck.Finding unmarked = marks.takeFinding();
        if (unmarked != null) {
            throw divergences.divergence(divergences.next(hart), unmarked.difference(), unmarked.walk());
        }
    }

    private void followTrap(Trap theirs) {
        boolean trapped = awaitsException ? hart.commit().trapped : trapBetweenInstructions(theirs);
        awaitsException = false;
        Difference difference =
                trapped ? TrapCheck.difference(reference, theirs, hart) : TrapCheck.onlyInReference(reference, theirs);
        if (difference != null) {
            divergences.failedRecord().note(theirs, trapped ? hart.lastTrap() : null);
            throw divergences.divergence(
                    divergences.latest(hart), difference, walk(theirs.isPageFault(), theirs.tval()));
        }
    }

    /** Makes the emulator take an interrupt, or try the fetch that faulted. True if it trapped. */
    private boolean trapBetweenInstructions(Trap theirs) {
        if (theirs.epc() != hart.pc()) {
            throw at(divergences.next(hart), new Difference(Kind.PC, "pc", theirs.epc(), hart.pc()));
        }
        divergences.aboutToTrap(hart);
        if (!theirs.isInterrupt()) {
            return hart.tryFetch();
        }
        devices.takeInterrupt(reference, theirs);
        return true;
    }

    /**
     * For a source that has no record of exceptions, and finds the reference somewhere else than at this hart's pc. The
     * emulator must raise one there, in the fetch or in the instruction.
     *
     * @param landing where the reference went
     * @param remark what to say if the emulator raises none
     */
    public void followException(long landing, String remark) {
        inputs.use(null);
        DivergenceBuilder.Moment moment = divergences.next(hart);
        if (hart.tryFetch()) {
            divergences.trappedAt(moment);
        } else if (!execute().trapped) {
            throw at(moment, new Difference(Kind.PC, "pc", landing, moment.pc(), remark));
        }
    }

    /** A difference that a source has found, in the state before the hart's next instruction. */
    public DivergenceException beforeNext(Difference difference) {
        return at(divergences.next(hart), difference);
    }

    /** A difference that a source has found, in what the hart's latest instruction or trap did. */
    public DivergenceException inLatest(Difference difference) {
        return at(divergences.latest(hart), difference);
    }

    /** Counts an input that a source has given to the emulator itself. */
    public void took(Input input) {
        counter.took(input);
    }

    private void runSpan(Event.Span span) {
        if (windowStart == null) {
            windowStart = divergences.next(hart);
        }
        inputs.use(null);
        for (long left = span.length(); left > 0; left--) {
            // The last instructions are stepped, so that a report of what comes next can show them.
            long room = Math.min(left - InstructionHistory.LENGTH, attention - clock.instructions());
            if (room > 0 && isAtFullSpeed && hart.interrupts().due() == 0) {
                left -= runUnwatched(room);
            } else if (room > 0 && mayTranslate && !isAtFullSpeed && hart.isAtEntry()) {
                left -= spans.sprint(hart, room);
            }
            Commit commit = execute();
            if (commit.trapped) {
                throw trapOnlyInEmulator(divergences.latest(hart));
            }
            if (spans.add(hart, commit, left == 1 && span.isClosed())) {
                devices.stateInSpan();
            }
        }
    }

    /** Says how many instructions ran. They are fewer if one of them has made an interrupt due. */
    @SuppressWarnings("ReferenceEquality") // Each trap is an object of its own.
    private long runUnwatched(long budget) {
        long start = clock.instructions();
        Trap before = hart.lastTrap();
        devices.beforeInstruction();
        hart.run(start + budget);
        if (hart.lastTrap() != before) {
            throw trapOnlyInEmulator(new DivergenceBuilder.Moment(
                    hart.lastTrapIndex(),
                    hart,
                    hart.privilege(),
                    hart.lastTrap().epc()));
        }
        return clock.instructions() - start;
    }

    private void closeWindow(long theirs) {
        long ours = spans.takeDigest();
        DivergenceBuilder.Moment start = windowStart == null ? divergences.next(hart) : windowStart;
        windowStart = null;
        if (ours != theirs && !isAtFullSpeed) {
            String remark = "Some value differs in the %s from here; 'tandem bisect' finds it."
                    .formatted(Text.count(clock.instructions() - start.index(), "instruction"));
            throw at(
                    start,
                    Difference.ofDigests(Kind.DIGEST, "digest", theirs, ours).withRemark(remark));
        }
    }

    /** The index of the first instruction that no digest has vouched for yet, if a span has run since the last one. */
    public OptionalLong unverifiedFrom() {
        return windowStart == null ? OptionalLong.empty() : OptionalLong.of(windowStart.index());
    }

    private DivergenceException trapOnlyInEmulator(DivergenceBuilder.Moment moment) {
        Trap trap = hart.lastTrap();
        return divergences.divergence(
                moment, TrapCheck.onlyInEmulator(reference, trap), walk(trap.isPageFault(), trap.tval()));
    }

    private void fail(MemoryCheck.@Nullable Finding finding) {
        if (finding != null) {
            throw divergences.divergence(divergences.latest(hart), finding.difference(), finding.walk());
        }
    }

    private DivergenceException at(DivergenceBuilder.Moment moment, Difference difference) {
        return divergences.divergence(moment, difference);
    }

    private Optional<PageWalk> walk(boolean involvesMemory, long address) {
        return Optional.of(PageWalk.of(machine.ram(), hart.csr(Csr.SATP), address))
                .filter(walk -> involvesMemory && !walk.entries().isEmpty());
    }

    /** Saves what decides later comparisons. The counts, and the history that reports show, are left out. */
    @Override
    public Runnable save() {
        boolean savedAwaitsException = awaitsException;
        DivergenceBuilder.Moment savedWindowStart = windowStart;
        List<Runnable> parts = List.of(spans.save(), turns.save(), devices.save());
        return () -> {
            awaitsException = savedAwaitsException;
            windowStart = savedWindowStart;
            parts.forEach(Runnable::run);
            hart = turns.running();
            attention = 0;
        };
    }
}
