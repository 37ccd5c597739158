package tandem.emulator.hart;

import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** Reaches into a hart as no instruction can, so that it can be held to another, and go on after that one errs. */
public record HartEditor(Hart hart) {
    public void setPrivilege(Privilege privilege) {
        hart.privilege = privilege;
        hart.mmu.modeChanged();
    }

    /** Takes back the latest trap, whose handler has not yet run. */
    public void retractTrap() {
        hart.traps.retract();
    }

    /** Enters this mode's handler, whether or not the trap belongs there. No listener is told. */
    public void enterTrap(Trap trap, Privilege handler) {
        hart.traps.enter(trap, handler, (int) trap.cause());
    }

    /** Makes a CSR read as this value, even in bits that cannot be written. A view passes them on to its holder. */
    public void show(Csr csr, long value) {
        long differing = hart.csr(csr) ^ value;
        switch (csr) {
            case SSTATUS -> flip(Csr.MSTATUS, differing & new CsrShapes(hart.profile).supervisorStatus());
            case SIE -> flip(Csr.MIE, differing & hart.csr(Csr.MIDELEG));
            case MIP, SIP -> flip(Csr.MIP, differing & ~csr.hardwareBits());
            case FFLAGS, FRM -> hart.setCsr(csr, value);
            default -> flip(csr, differing);
        }
    }

    private void flip(Csr holder, long bits) {
        hart.adoptCsr(holder, hart.csrs.held(holder) ^ bits);
    }

    /** The interrupts that only a write to mip makes pending or withdraws, and that it has made pending. */
    public long pendingByWrite() {
        return hart.csrs.held(Csr.MIP) & ~(hart.csrs.hasSupervisorTimer() ? Cause.SUPERVISOR_TIMER_INTERRUPT.bit() : 0);
    }

    /** Whether a write to mip is the only thing that can make this interrupt pending. */
    public boolean needsWrite(Cause interrupt) {
        return interrupt == Cause.SUPERVISOR_SOFTWARE_INTERRUPT
                || (interrupt == Cause.SUPERVISOR_TIMER_INTERRUPT && !hart.csrs.hasSupervisorTimer());
    }
}
