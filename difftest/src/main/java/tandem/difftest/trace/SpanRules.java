package tandem.difftest.trace;

import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;

/** The two rules on which a recording and its replay must agree: what a span may hold, and what it implies. */
public final class SpanRules {
    private static final int OPCODE = 0x7f;
    private static final int SYSTEM = Op.ECALL.match() & OPCODE;

    private SpanRules() {}

    /** The CSRs of the state that follows this instruction, or none if no state does. */
    public static long stateAfter(int bits) {
        if ((bits & OPCODE) != SYSTEM) {
            return 0;
        }
        Instruction instruction = Instruction.decode(bits);
        if (instruction.writesCsr()) {
            return State.usualSet(Csr.byNumber((int) instruction.immediate()).orElse(null));
        }
        return instruction.returnsFromTrap() ? State.usualSet(null) : 0;
    }

    /** Whether the emulator can compute the whole step: it does not trap, and takes nothing from the reference. */
    public static boolean isPlain(Step step, long ramBase, long ramSize) {
        Commit commit = step.commit;
        if (commit.trapped || step.known != Step.EVERYTHING) {
            return false;
        } else if (commit.access != 0) {
            return !commit.loads() || Long.compareUnsigned(commit.physical - ramBase, ramSize) < 0;
        } else if ((commit.bits & OPCODE) == SYSTEM) {
            Instruction instruction = Instruction.decode(commit.bits);
            return !instruction.accessesCsr()
                    || Csr.byNumber((int) instruction.immediate())
                            .filter(csr -> csr.hardwareBits() == 0)
                            .isPresent();
        }
        // An atomic instruction that touched no memory is an sc that failed.
        return (commit.bits & OPCODE) != (Op.SC_W.match() & OPCODE);
    }
}
