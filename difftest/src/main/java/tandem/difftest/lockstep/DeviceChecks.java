package tandem.difftest.lockstep;

import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.lockstep.DivergenceBuilder.Moment;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.ReferenceKind;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/** The checker's part in devices and interrupts, as far as the reference shows them. */
final class DeviceChecks implements Stateful {
    private final Machine machine;
    private final HartTurns turns;
    private final ReferenceTime time;
    private final ComparisonCounter counter;
    private final DivergenceBuilder divergences;
    private final InterruptCheck interrupts;
    private final OutputCheck output;
    private DeviceDetail detail = DeviceDetail.ALL;

    /** Each hart's mip in the reference, as of its latest state. */
    private long[] reported;

    /** {@code attention} is told the index of an instruction before which {@link #beforeInstruction} is needed. */
    DeviceChecks(
            Machine machine,
            HartTurns turns,
            ReferenceTime time,
            ComparisonCounter counter,
            DivergenceBuilder divergences,
            LongConsumer attention) {
        this.machine = machine;
        this.turns = turns;
        this.time = time;
        this.counter = counter;
        this.divergences = divergences;
        this.interrupts = new InterruptCheck(machine, time, turns, attention);
        this.output = new OutputCheck(machine.disk(), counter, this::next);
        this.reported = new long[machine.harts().size()];
        machine.virtio().deferCompletions();
        machine.harts().forEach(hart -> hart.interrupts().listen(interrupts));
        machine.uart().onOutput(value -> {
            if (detail == DeviceDetail.ALL) {
                output.sent(value);
            }
        });
    }

    void limitTo(DeviceDetail shown) {
        detail = shown;
    }

    List<String> notes() {
        return detail.notes();
    }

    void hartResumed() {
        interrupts.hartResumed();
    }

    void beforeInstruction() {
        if (detail != DeviceDetail.NONE) {
            failBefore(interrupts.beforeInstruction());
        }
    }

    void takeInterrupt(ReferenceKind reference, Trap theirs) {
        failBefore(interrupts.take(reference, theirs, detail == DeviceDetail.NONE));
        counter.took(Input.INTERRUPT);
    }

    void state(State state) {
        turns.stateSeen();
        if (detail == DeviceDetail.NONE) {
            return;
        } else if (state.has(Csr.MIP)) {
            reported[turns.running().id()] = state.get(Csr.MIP);
            Difference difference = pendingDifference();
            if (difference != null) {
                divergences.failedRecord().note(state);
                failAfter(difference);
            }
        }
        failBefore(interrupts.atState());
    }

    /** A recording has a state here that it keeps in a digest alone. */
    void stateInSpan() {
        if (detail == DeviceDetail.ALL) {
            failAfter(pendingDifference());
        }
        if (detail != DeviceDetail.NONE) {
            failBefore(interrupts.atState());
        }
    }

    private @Nullable Difference pendingDifference() {
        Hart hart = turns.running();
        long theirs = reported[hart.id()];
        if (theirs != hart.csr(Csr.MIP)) {
            time.hasPending(hart, theirs);
        }
        long ours = hart.csr(Csr.MIP);
        return theirs == ours ? null : HardwareReads.pending(Csr.MIP, theirs, ours, machine);
    }

    void event(Event event) {
        if (event instanceof Event.DiskCompleted) {
            counter.took(Input.DISK_COMPLETION);
            machine.virtio().completeNext();
        } else if (event instanceof Event.Key key) {
            counter.took(Input.CONSOLE_BYTE);
            interrupts.keyArrived();
            machine.uart().receive(key.value());
        } else if (event instanceof Event.Printed printed) {
            OutputCheck.Finding finding = output.console(printed.bytes());
            if (finding != null) {
                throw divergences.divergence(finding.moment(), finding.difference());
            }
        } else if (event instanceof Event.DiskContents contents) {
            failAfter(output.disk(contents));
        } else if (event instanceof Event.DiskDigest digest) {
            failAfter(output.disk(digest));
        }
    }

    private Moment next() {
        return divergences.next(turns.running());
    }

    private void failBefore(@Nullable Difference difference) {
        if (difference != null) {
            throw divergences.divergence(next(), difference);
        }
    }

    private void failAfter(@Nullable Difference difference) {
        if (difference != null) {
            throw divergences.divergence(divergences.latest(turns.running()), difference);
        }
    }

    @Override
    public Runnable save() {
        long[] savedReported = reported.clone();
        List<Runnable> parts = List.of(time.save(), interrupts.save(), output.save());
        return () -> {
            reported = savedReported.clone();
            parts.forEach(Runnable::run);
        };
    }
}
