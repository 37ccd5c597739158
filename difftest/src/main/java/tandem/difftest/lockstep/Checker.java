package tandem.difftest.lockstep;

import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.Monitor;
import tandem.difftest.io.Text;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.Lookahead;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.verdict.Comparison;
import tandem.difftest.verdict.Comparison.Input;
import tandem.difftest.verdict.Divergence.Difference;
import tandem.difftest.verdict.Divergence.Kind;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.Stateful;

/** Makes the emulator do what each record says the reference did. Throws {@link DivergenceException} if it cannot. */
public final class Checker implements TraceSink, Stateful {
    private final Machine machine;
    private final Clock clock;
    private final Witness witness;
    private final MemoryCheck memory;
    private final Tally tally = new Tally();
    private final ReferenceInputs inputs = new ReferenceInputs(tally);
    private final Spans spans = new Spans(tally);
    private Hart hart;

    /** The reference's last step trapped, and its trap is the next record. */
    private boolean awaitsException;

    /** Where the spans began that the next digest covers. */
    private Witness.@Nullable Moment windowStart;

    private @Nullable Listener listener;

    /** What translated code made of the next instruction, if that is not what the reference did. */
    private @Nullable Commit refused;

    /** Told of each instruction that the emulator has run, before it is compared. The hart's commit describes it. */
    @FunctionalInterface
    public interface Listener {
        void ran(long index, Hart hart, Privilege privilege);
    }

    Checker(Monitor monitor) {
        this.machine = monitor.machine();
        this.clock = machine.clock();
        this.witness = new Witness(monitor, () -> windowStart == null);
        this.memory = new MemoryCheck(machine.ram());
        this.hart = machine.harts().get(0);
        machine.virtio().deferCompletions();
        machine.harts().forEach(each -> each.takeInputsFrom((kind, own) -> inputs.take(each, kind, own)));
    }

    /** The hart whose records are arriving. */
    public Hart hart() {
        return hart;
    }

    /** Sets the one listener, or none. */
    public void listen(@Nullable Listener newListener) {
        listener = newListener;
    }

    Comparison comparison(String reference) {
        return tally.summary(reference);
    }

    @Override
    public void step(Step step) {
        Commit theirs = step.commit;
        if (theirs.pc != hart.pc()) {
            throw at(witness.next(hart), new Difference(Kind.PC, "pc", theirs.pc, hart.pc()));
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
    public void sprint(Lookahead steps) {
        if (listener == null && hart.isAtEntry()) {
            witness.recallFrom(steps);
            refused = steps.passed(hart.sprint(Long.MAX_VALUE, steps));
        }
    }

    /** The interpreter has just got right what translated code was about to get wrong. */
    private void blameTranslator(Step step, Commit translated) {
        witness.testimony().hear(step, translated);
        Difference difference = Objects.requireNonNullElseGet(
                StepCheck.difference(step, translated), () -> TrapCheck.onlyInReference(hart.lastTrap()));
        throw at(
                witness.latest(hart),
                difference.withRemark("This is the translator's value. The interpreter's is right."));
    }

    private Commit execute() {
        long index = clock.instructions();
        Privilege privilege = hart.privilege();
        Commit commit = hart.commit();
        if (!hart.step()) {
            throw trapOnlyInEmulator(new Witness.Moment(index, hart, privilege, commit.pc));
        }
        witness.ran(index, hart, privilege, commit);
        if (listener != null) {
            listener.ran(index, hart, privilege);
        }
        return commit;
    }

    private void examine(Step step, Commit ours) {
        Difference difference = StepCheck.difference(step, ours);
        if (difference != null) {
            witness.testimony().hear(step, ours);
            if (difference.field().equals(StepCheck.LOADED) && ours.size == Long.BYTES) {
                fail(memory.asPte(ours.physical, step.commit.loaded, ours.loaded)
                        .orElse(null));
            }
            throw witness.divergence(witness.latest(hart), difference, walk(ours.access != 0, ours.address));
        }
        if (ours.trapped && !step.commit.trapped) {
            witness.testimony().hear(step, ours);
            throw trapOnlyInEmulator(witness.latest(hart));
        }
        awaitsException = step.commit.trapped;
    }

    @Override
    public void state(State state) {
        tally.states++;
        memory.remember(hart);
        Difference difference = StateCheck.difference(state, hart);
        if (difference != null) {
            witness.testimony().hear(state);
            throw at(witness.latest(hart), difference);
        }
    }

    @Override
    public void event(Event event) {
        if (event instanceof Event.Span span) {
            runSpan(span);
        } else if (event instanceof Event.SpanDigest digest) {
            closeWindow(digest.value());
        } else if (event instanceof Event.Trapped trapped) {
            followTrap(trapped.trap());
        } else if (event instanceof Event.Walk walk) {
            tally.ptes += walk.ptes().size();
            fail(memory.walk(walk));
        } else if (event instanceof Event.Checkpoint checkpoint) {
            tally.checked(checkpoint.scope());
            fail(memory.checkpoint(checkpoint));
        } else if (event instanceof Event.CheckpointDigest checkpoint) {
            tally.checked(checkpoint.scope());
            fail(memory.checkpoint(checkpoint));
        } else {
            takeInput(event);
        }
    }

    private void takeInput(Event event) {
        if (event instanceof Event.HartSwitch next && next.hart() != hart.id()) {
            tally.took(Input.HART_SWITCH);
            hart = machine.harts().get(next.hart());
        } else if (event instanceof Event.Prefetch prefetch && hart.prefetch(prefetch.address())) {
            tally.took(Input.EARLY_FETCH);
        } else if (event instanceof Event.DiskCompleted) {
            tally.took(Input.DISK_COMPLETION);
            machine.virtio().completeNext();
        } else if (event instanceof Event.Key key) {
            tally.took(Input.CONSOLE_BYTE);
            machine.uart().receive(key.value());
        } else if (event instanceof Event.DeviceTree tree) {
            tally.took(Input.DEVICE_TREE);
            byte[] bytes = new byte[tree.bytes().limit()];
            tree.bytes().get(0, bytes);
            machine.ram().writeBytes(tree.address(), bytes);
        }
    }

    private void followTrap(Trap theirs) {
        boolean trapped = awaitsException ? hart.commit().trapped : trapBetweenInstructions(theirs);
        awaitsException = false;
        Difference difference = trapped ? TrapCheck.difference(theirs, hart) : TrapCheck.onlyInReference(theirs);
        if (difference != null) {
            witness.testimony().hear(theirs, trapped ? hart.lastTrap() : null);
            throw witness.divergence(witness.latest(hart), difference, walk(theirs.isPageFault(), theirs.tval()));
        }
    }

    /** Makes the emulator take an interrupt, or try the fetch that faulted. True if it trapped. */
    private boolean trapBetweenInstructions(Trap theirs) {
        if (theirs.epc() != hart.pc()) {
            throw at(witness.next(hart), new Difference(Kind.PC, "pc", theirs.epc(), hart.pc()));
        }
        witness.aboutToTrap(hart);
        if (!theirs.isInterrupt()) {
            return hart.tryFetch();
        }
        Difference refusal = TrapCheck.refusal(theirs, hart);
        if (refusal != null) {
            throw at(witness.next(hart), refusal);
        }
        tally.took(Input.INTERRUPT);
        machine.interrupt(hart, Cause.of(theirs.cause()).orElseThrow());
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
        Witness.Moment moment = witness.next(hart);
        if (hart.tryFetch()) {
            witness.trappedAt(moment);
        } else if (!execute().trapped) {
            throw at(moment, new Difference(Kind.PC, "pc", landing, moment.pc(), remark));
        }
    }

    /** A difference that a source has found, in the state before the hart's next instruction. */
    public DivergenceException beforeNext(Difference difference) {
        return at(witness.next(hart), difference);
    }

    /** A difference that a source has found, in what the hart's latest instruction or trap did. */
    public DivergenceException inLatest(Difference difference) {
        return at(witness.latest(hart), difference);
    }

    /** Counts an input that a source has given to the emulator itself. */
    public void took(Input input) {
        tally.took(input);
    }

    private void runSpan(Event.Span span) {
        if (windowStart == null) {
            windowStart = witness.next(hart);
        }
        inputs.use(null);
        for (long left = span.length(); left > 0; left--) {
            // The last instructions are stepped, so that a report of what comes next can show them.
            if (left > History.LENGTH && listener == null && hart.isAtEntry()) {
                left -= spans.sprint(hart, left - History.LENGTH);
            }
            Commit commit = execute();
            if (commit.trapped) {
                throw trapOnlyInEmulator(witness.latest(hart));
            }
            spans.add(hart, commit, left == 1 && span.isClosed());
        }
    }

    private void closeWindow(long theirs) {
        long ours = spans.takeDigest();
        Witness.Moment start = windowStart == null ? witness.next(hart) : windowStart;
        windowStart = null;
        if (ours != theirs) {
            String remark = "Some value differs in the %s from here; 'tandem bisect' finds it."
                    .formatted(Text.count(clock.instructions() - start.index(), "instruction"));
            throw at(start, new Difference(Kind.DIGEST, "digest", theirs, ours, remark));
        }
    }

    /** The index of the first instruction that no digest has vouched for yet, if a span has run since the last one. */
    public OptionalLong unverifiedFrom() {
        return windowStart == null ? OptionalLong.empty() : OptionalLong.of(windowStart.index());
    }

    private DivergenceException trapOnlyInEmulator(Witness.Moment moment) {
        Trap trap = hart.lastTrap();
        return witness.divergence(moment, TrapCheck.onlyInEmulator(trap), walk(trap.isPageFault(), trap.tval()));
    }

    private void fail(MemoryCheck.@Nullable Finding finding) {
        if (finding != null) {
            throw witness.divergence(witness.latest(hart), finding.difference(), finding.walk());
        }
    }

    private DivergenceException at(Witness.Moment moment, Difference difference) {
        return witness.divergence(moment, difference, Optional.empty());
    }

    private Optional<PageWalk> walk(boolean involvesMemory, long address) {
        return Optional.of(PageWalk.of(machine.ram(), hart.csr(Csr.SATP), address))
                .filter(walk -> involvesMemory && !walk.entries().isEmpty());
    }

    /** Saves what decides later comparisons. The counts, and the history that reports show, are left out. */
    @Override
    public Runnable save() {
        Hart savedHart = hart;
        boolean savedAwaitsException = awaitsException;
        Witness.Moment savedWindowStart = windowStart;
        Runnable savedDigest = spans.save();
        return () -> {
            hart = savedHart;
            awaitsException = savedAwaitsException;
            windowStart = savedWindowStart;
            savedDigest.run();
        };
    }
}
