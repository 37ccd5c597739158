package tandem.difftest.reference.commitlog;

import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;

/** The two modes that take traps, and the way into each. */
enum TrapHandler {
    SUPERVISOR(Privilege.SUPERVISOR, Csr.STVEC, Csr.SCAUSE, Csr.STVAL, Kind.SRET),
    MACHINE(Privilege.MACHINE, Csr.MTVEC, Csr.MCAUSE, Csr.MTVAL, Kind.MRET);

    private static final long MODE_BITS = 3;
    private static final long VECTORED = 1;

    final Privilege privilege;
    final Csr tvec;
    final Csr cause;
    final Csr tval;
    final Kind exit;

    TrapHandler(Privilege privilege, Csr tvec, Csr cause, Csr tval, Kind exit) {
        this.privilege = privilege;
        this.tvec = tvec;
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
