package tandem.difftest.reference.commitlog;

import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;

/** The two modes that take traps, and the way into each. */
enum TrapHandler {
    SUPERVISOR(Privilege.SUPERVISOR, Csr.SSTATUS, Status.SIE, Csr.STVEC, Csr.SEPC, Csr.SCAUSE, Csr.STVAL, Kind.SRET),
    MACHINE(Privilege.MACHINE, Csr.MSTATUS, Status.MIE, Csr.MTVEC, Csr.MEPC, Csr.MCAUSE, Csr.MTVAL, Kind.MRET);

    private static final long MODE_BITS = 3;
    private static final long VECTORED = 1;

    final Privilege privilege;
    final Csr status;
    final Status enable;
    final Csr tvec;
    final Csr epc;
    final Csr cause;
    final Csr tval;
    final Kind exit;

    TrapHandler(Privilege privilege, Csr status, Status enable, Csr tvec, Csr epc, Csr cause, Csr tval, Kind exit) {
        this.privilege = privilege;
        this.status = status;
        this.enable = enable;
        this.tvec = tvec;
        this.epc = epc;
        this.cause = cause;
        this.tval = tval;
        this.exit = exit;
    }

    /** The one that runs in the mode with this code, or else the supervisor's. */
    static TrapHandler in(int privilege) {
        return privilege == Privilege.MACHINE.code() ? MACHINE : SUPERVISOR;
    }

    /** The one that this trap would go to now. */
    static TrapHandler of(Hart hart, Cause trap) {
        boolean delegated = (hart.csr(trap.isInterrupt() ? Csr.MIDELEG : Csr.MEDELEG) & trap.bit()) != 0;
        return delegated && hart.privilege() != Privilege.MACHINE ? SUPERVISOR : MACHINE;
    }

    /** Where exceptions enter. */
    long base(Hart hart) {
        return hart.csr(tvec) & ~MODE_BITS;
    }

    long entry(Hart hart, Cause trap) {
        boolean vectored = trap.isInterrupt() && (hart.csr(tvec) & MODE_BITS) == VECTORED;
        return base(hart) + (vectored ? 4L * trap.code() : 0);
    }
}
