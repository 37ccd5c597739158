package tandem.difftest.lockstep;

import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.State;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.ReferenceKind;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;

/** Compares a hart's registers, CSRs, privilege and pc. */
final class StateCheck {
    private StateCheck() {}

    /** The hardware's bits of mip are left to the caller. */
    static @Nullable Difference difference(ReferenceKind kind, State theirs, Hart ours) {
        for (int i = 0; i < theirs.registerCount; i++) {
            if (theirs.registers[i] != ours.register(i)) {
                return new Difference(Kind.REGISTER, Register.name(i), theirs.registers[i], ours.register(i));
            }
        }
        for (long rest = theirs.present; rest != 0; rest &= rest - 1) {
            Csr csr = State.first(rest);
            long reference = theirs.get(csr);
            long actual = ours.csr(csr);
            if (reference != actual && ((reference ^ actual) & ~csr.hardwareBits()) != 0) {
                long computed = ~csr.hardwareBits();
                return new Difference(Kind.CSR, csr.toString(), reference & computed, actual & computed);
            }
        }
        Privilege privilege = theirs.privilege;
        if (privilege != null && privilege != ours.privilege()) {
            return new Difference(
                            Kind.CSR,
                            "privilege",
                            privilege.code(),
                            ours.privilege().code())
                    .withRemark("%s is in %s mode, and Tandem is in %s mode."
                            .formatted(kind.capitalized(), privilege, ours.privilege()));
        }
        return theirs.pc == ours.pc() ? null : new Difference(Kind.PC, "next pc", theirs.pc, ours.pc());
    }
}
