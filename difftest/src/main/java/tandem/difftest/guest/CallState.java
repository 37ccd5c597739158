package tandem.difftest.guest;

import tandem.difftest.guest.source.CodeSample;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Memory;

/** All that a backtrace starts from. Only user mode has a program. */
record CallState(Privilege privilege, long satp, long pc, long ra, long fp, CodeSample program) {
    static CallState of(Hart hart, Privilege privilege, long pc, Memory ram) {
        long satp = privilege == Privilege.MACHINE ? 0 : hart.csr(Csr.SATP);
        return new CallState(
                privilege,
                satp,
                pc,
                hart.register(Register.RA),
                hart.register(Register.FP),
                privilege == Privilege.USER ? CodeSample.of(ram, satp, pc) : CodeSample.NONE);
    }
}
