package tandem.difftest.lockstep;

import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Inputs;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;

/** Answers the running hart's requests for what it cannot compute, from the reference's step, and counts them. */
final class ReferenceInputs implements Inputs {
    /** In a span, the reference has nothing to give. */
    private final Step unknown = new Step();

    private final ComparisonCounter counter;
    private final HartTurns turns;
    private final ReferenceTime time;
    private Step current = unknown;

    /** Whether the reference shows too little for device reads, mip and time to be computed. */
    boolean takesDevices;

    /** Whether an sc of the reference's may fail for no reason. */
    boolean takesScFailures;

    ReferenceInputs(ComparisonCounter counter, HartTurns turns, ReferenceTime time) {
        this.counter = counter;
        this.turns = turns;
        this.time = time;
        unknown.known = 0;
    }

    /** Sets the step that the emulator is about to follow, or null for a span. */
    @SuppressWarnings("ReferenceEquality") // A source lends the same object each time, and the store is worth saving.
    void use(@Nullable Step step) {
        if (step != current) {
            current = step == null ? unknown : step;
        }
    }

    @Override
    public void beforeDeviceRead(long address, int size) {
        Long loaded = loaded();
        if (!takesDevices && loaded != null && current.commit.physical == address && !isDiscarded()) {
            time.hasRead(address, size, loaded);
        }
    }

    @Override
    public void beforeCsrRead(Csr csr) {
        Long result = result();
        if (takesDevices || result == null) {
            return;
        } else if (csr == Csr.TIME && !turns.isStepLate()) {
            time.is(result);
        } else if (csr == Csr.MIP || csr == Csr.SIP) {
            time.hasPending(turns.running(), result & ~uncertainBits());
        }
    }

    @Override
    public long take(Kind kind, long own) {
        Long theirs = switch (kind) {
            case DEVICE_READ -> loaded();
            case COUNTER_READ, PENDING_READ, IDENTITY_READ -> result();
            case SC_FAILURE -> takesScFailures && failedWithoutAccess() ? Long.valueOf(1) : null;
        };
        if (theirs == null || current.commit.trapped) {
            return own;
        } else if (!takesDevices && kind == Kind.DEVICE_READ && !isDiscarded()) {
            return deviceValue(own);
        } else if (!takesDevices && kind == Kind.PENDING_READ) {
            long taken = (theirs ^ own) & uncertainBits();
            return taken == 0 ? own : took(Input.PENDING_READ, own ^ taken);
        } else if (!takesDevices && kind == Kind.COUNTER_READ && instruction().immediate() == Csr.TIME.number()) {
            return took(Input.COUNTER_READ, turns.isStepLate() && theirs - turns.timeAtPause() >= 0 ? theirs : own);
        }
        return took(Input.valueOf(kind.name()), theirs);
    }

    /** A clock has been moved to the reference's reading by now, which counts as an input. */
    private long deviceValue(long own) {
        if (ReferenceTime.isClock(current.commit.physical)) {
            return took(Input.COUNTER_READ, own);
        }
        counter.deviceReads++;
        return own;
    }

    private long took(Input input, long value) {
        counter.took(input);
        return value;
    }

    /** Some QEMUs show what a device gave only in the register that it went to. */
    private boolean isDiscarded() {
        return current.commit.loaded == 0 && instruction().rd() == 0;
    }

    private long uncertainBits() {
        return turns.isStepLate() ? turns.changedInPause() : 0;
    }

    private boolean failedWithoutAccess() {
        Long result = result();
        return current.knows(Step.ADDRESS) ? current.commit.access == 0 : result != null && result != 0;
    }

    private @Nullable Long loaded() {
        Commit reference = current.commit;
        if (current.knows(Step.PHYSICAL) && reference.loads()) {
            return reference.loaded;
        }
        Long result = result();
        return result == null ? null : Alu.truncate(result, instruction().size());
    }

    private @Nullable Long result() {
        int rd = instruction().rd();
        State after = current.after;
        if (rd == 0 || current.commit.trapped) {
            return null;
        } else if (current.knows(Step.RESULT)) {
            return current.commit.result;
        }
        return after == null ? null : after.registers[rd];
    }

    private Instruction instruction() {
        return Instruction.decode(turns.running().commit().bits);
    }
}
