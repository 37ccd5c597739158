package tandem.difftest.lockstep;

import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;

/** Compares what one instruction did on the two sides. */
final class StepCheck {
    static final String LOADED = "loaded value";

    private StepCheck() {}

    /** The quick way to agree. Where it says no, {@link #difference} decides. */
    static boolean identical(Commit theirs, Commit ours) {
        long differs = (theirs.result ^ ours.result)
                | (theirs.bits ^ ours.bits)
                | (theirs.rd ^ ours.rd)
                | (theirs.fcsr ^ ours.fcsr)
                | (theirs.access ^ ours.access);
        if (ours.access != 0) {
            differs |= (theirs.address ^ ours.address)
                    | (theirs.physical ^ ours.physical)
                    | (theirs.size ^ ours.size)
                    | (theirs.loaded ^ ours.loaded)
                    | (theirs.stored ^ ours.stored);
        }
        return differs == 0;
    }

    /** The first field to differ, causes before effects, among those that the reference knows. */
    static @Nullable Difference difference(Step step, Commit ours) {
        Commit theirs = step.commit;
        if (step.knows(Step.BITS) && theirs.bits != ours.bits) {
            return memory(
                    Difference.INSTRUCTION, Integer.toUnsignedLong(theirs.bits), Integer.toUnsignedLong(ours.bits));
        }
        if (theirs.trapped || ours.trapped) {
            return null;
        }
        Difference access = step.knows(Step.ADDRESS) ? accessDifference(step, ours) : null;
        if (access != null || !step.knows(Step.RESULT)) {
            return access;
        }
        if (theirs.rd != ours.rd) {
            return new Difference(Kind.REGISTER, "destination", theirs.rd, ours.rd, "The values are register numbers.");
        }
        if (theirs.result != ours.result) {
            return new Difference(Kind.REGISTER, Register.name(ours.rd), theirs.result, ours.result);
        }
        return step.knows(Step.FCSR) && theirs.fcsr != ours.fcsr
                ? new Difference(Kind.CSR, Csr.FCSR.toString(), theirs.fcsr, ours.fcsr)
                : null;
    }

    private static @Nullable Difference accessDifference(Step step, Commit ours) {
        Commit theirs = step.commit;
        boolean physical = step.knows(Step.PHYSICAL);
        if (theirs.access != ours.access) {
            return memory("access", theirs.access, ours.access).withRemark("1 is a load, 2 a store, and 3 both.");
        } else if (ours.access == 0) {
            return null;
        } else if (theirs.address != ours.address) {
            return memory("address", theirs.address, ours.address);
        } else if (physical && theirs.size != ours.size) {
            return memory("size", theirs.size, ours.size);
        } else if (physical && theirs.physical != ours.physical) {
            return memory("physical address", theirs.physical, ours.physical);
        } else if (physical && theirs.loaded != ours.loaded) {
            return memory(LOADED, theirs.loaded, ours.loaded);
        }
        return step.knows(Step.STORED) && theirs.stored != ours.stored
                ? memory("stored value", theirs.stored, ours.stored)
                : null;
    }

    private static Difference memory(String field, long reference, long actual) {
        return new Difference(Kind.MEMORY, field, reference, actual);
    }
}
