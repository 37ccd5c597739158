package tandem.difftest.lockstep;

import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Inputs;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Instruction;

/** Answers a hart's requests for values that it cannot compute, from the reference's step, and counts them. */
final class ReferenceInputs {
    /** In a span, the reference has nothing to give. */
    private final Step unknown = new Step();

    private final ComparisonCounter counter;
    private Step current = unknown;

    ReferenceInputs(ComparisonCounter counter) {
        this.counter = counter;
        unknown.known = 0;
    }

    /** Sets the step that the emulator is about to follow, or null for a span. */
    @SuppressWarnings("ReferenceEquality") // A source lends the same object each time, and the store is worth saving.
    void use(@Nullable Step step) {
        if (step != current) {
            current = step == null ? unknown : step;
        }
    }

    long take(Hart hart, Inputs.Kind kind, long own) {
        Commit reference = current.commit;
        Instruction instruction = Instruction.decode(hart.commit().bits);
        Long result = result(instruction.rd());
        Long value = switch (kind) {
            case DEVICE_READ ->
                current.knows(Step.PHYSICAL) && reference.loads()
                        ? Long.valueOf(reference.loaded)
                        : result == null ? null : Long.valueOf(Alu.truncate(result, instruction.size()));
            case COUNTER_READ, PENDING_READ, IDENTITY_READ -> result;
            case SC_FAILURE -> failedWithoutAccess(result) ? Long.valueOf(1) : null;
        };
        if (value == null || reference.trapped) {
            return own;
        }
        counter.took(Input.valueOf(kind.name()));
        return value;
    }

    private boolean failedWithoutAccess(@Nullable Long result) {
        return current.knows(Step.ADDRESS) ? current.commit.access == 0 : result != null && result != 0;
    }

    private @Nullable Long result(int rd) {
        State after = current.after;
        if (rd == 0) {
            return null;
        } else if (current.knows(Step.RESULT)) {
            return current.commit.result;
        }
        return after == null ? null : after.registers[rd];
    }
}
