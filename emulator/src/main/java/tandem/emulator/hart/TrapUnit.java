package tandem.emulator.hart;

import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.Stateful;

/** Entering and leaving trap handlers. */
final class TrapUnit implements Stateful {
    private static final Level MACHINE = new Level(
            Privilege.MACHINE, Csr.MTVEC, Csr.MEPC, Csr.MCAUSE, Csr.MTVAL, Status.MIE, Status.MPIE, Status.MPP);
    private static final Level SUPERVISOR = new Level(
            Privilege.SUPERVISOR, Csr.STVEC, Csr.SEPC, Csr.SCAUSE, Csr.STVAL, Status.SIE, Status.SPIE, Status.SPP);

    private final Hart hart;
    private final CsrFile csrs;
    private final boolean hasCompressed;

    /** What an mret that traps may report. */
    long lastInstruction;

    long lastAddress;

    // What the latest trap overwrote.
    private Level latest = MACHINE;
    private Privilege privilegeBefore = Privilege.MACHINE;
    private long pcBefore;
    private long statusBefore;
    private long causeBefore;
    private long epcBefore;
    private long tvalBefore;

    /** The registers and status fields of one mode that handles traps. */
    private record Level(
            Privilege privilege, Csr tvec, Csr epc, Csr cause, Csr tval, Status ie, Status pie, Status pp) {}

    TrapUnit(Hart hart) {
        this.hart = hart;
        this.csrs = hart.csrs;
        this.hasCompressed = !hart.profile.has(Trait.NO_C);
    }

    /** Notes an exception, which {@code instruction} raised unless it came from a fetch. */
    void remember(Cause cause, long tval, @Nullable Instruction instruction) {
        Kind kind = instruction == null ? Kind.MRET : instruction.kind();
        boolean hasAddress = kind != Kind.EBREAK || hart.profile.has(Trait.BREAKPOINT_HAS_TVAL);
        if (cause != Cause.ILLEGAL_INSTRUCTION && kind != Kind.ECALL && hasAddress) {
            lastAddress = tval;
        }
        if (instruction != null && kind != Kind.MRET && kind != Kind.ECALL && kind != Kind.EBREAK) {
            lastInstruction = Integer.toUnsignedLong(instruction.bits());
        }
    }

    Trap enter(Cause cause, long tval, long index) {
        boolean delegated = (csrs.held(cause.isInterrupt() ? Csr.MIDELEG : Csr.MEDELEG) & cause.bit()) != 0;
        Trap trap = new Trap(cause.value() ^ (hart.fault.strikes(Fault.Kind.CAUSE, index) ? 1 : 0), hart.pc, tval);
        enter(
                trap,
                delegated && hart.privilege != Privilege.MACHINE ? Privilege.SUPERVISOR : Privilege.MACHINE,
                cause.code());
        return trap;
    }

    /** {@code vector} is the entry that an interrupt takes in a table of vectors. */
    void enter(Trap trap, Privilege handler, int vector) {
        Level level = handler == Privilege.MACHINE ? MACHINE : SUPERVISOR;
        latest = level;
        privilegeBefore = hart.privilege;
        pcBefore = hart.pc;
        statusBefore = csrs.held(Csr.MSTATUS);
        causeBefore = csrs.held(level.cause);
        epcBefore = csrs.held(level.epc);
        tvalBefore = csrs.held(level.tval);
        csrs.hold(level.cause, trap.cause());
        csrs.hold(level.epc, trap.epc());
        csrs.hold(level.tval, trap.tval());

        long status = csrs.held(Csr.MSTATUS);
        status = level.pie.with(status, level.ie.get(status));
        status = level.ie.with(status, 0);
        status = level.pp.with(status, hart.privilege.code());
        if (level.privilege == Privilege.MACHINE && !hart.profile.has(Trait.NO_HYPERVISOR)) {
            status = Status.MPV.with(status, 0);
        }
        switchTo(level.privilege, status);

        long tvec = csrs.held(level.tvec);
        boolean vectored = (tvec & 1) != 0 && trap.isInterrupt();
        hart.pc = (tvec & ~3L) + (vectored ? 4L * vector : 0);
    }

    /** Takes back the latest trap, whose handler has not yet run. */
    void retract() {
        csrs.hold(latest.cause, causeBefore);
        csrs.hold(latest.epc, epcBefore);
        csrs.hold(latest.tval, tvalBefore);
        switchTo(privilegeBefore, statusBefore);
        hart.pc = pcBefore;
    }

    /** Without compressed instructions, a jump raises an exception if its target is not a multiple of four. */
    void checkTarget(Instruction i) {
        if (hasCompressed) {
            return;
        }
        long first = hart.x[i.rs1()];
        long target = switch (i.kind()) {
            case JUMP -> hart.pc + i.immediate();
            case JUMP_REGISTER -> (first + i.immediate()) & ~1L;
            case BRANCH -> i.function().applyAsLong(first, hart.x[i.rs2()]) != 0 ? hart.pc + i.immediate() : 0;
            default -> 0;
        };
        if (target % Integer.BYTES != 0) {
            throw hart.exception(Cause.FETCH_MISALIGNED, target);
        }
    }

    /** Does mret or sret, and gives the address to go on at. */
    long leave(Privilege handler) {
        Level level = handler == Privilege.MACHINE ? MACHINE : SUPERVISOR;
        long status = csrs.held(Csr.MSTATUS);
        Privilege previous = Privilege.of(level.pp.get(status));
        status = level.ie.with(status, level.pie.get(status));
        status = level.pie.with(status, 1);
        status = level.pp.with(
                status, (hart.profile.has(Trait.MACHINE_ONLY) ? Privilege.MACHINE : Privilege.USER).code());
        if (handler == Privilege.MACHINE) {
            status = Status.MPV.with(status, 0);
        }
        if (previous != Privilege.MACHINE && !hart.profile.has(Trait.MPRV_SURVIVES_RETURN)) {
            status = Status.MPRV.with(status, 0);
        }
        switchTo(previous, status);
        hart.interrupts.notice();
        return csrs.held(level.epc);
    }

    private void switchTo(Privilege privilege, long status) {
        csrs.hold(Csr.MSTATUS, status);
        hart.privilege = privilege;
        if (!hart.profile.has(Trait.ATOMICS_AS_SPECIFIED)) {
            hart.atomics.dropReservation();
        }
        hart.mmu.modeChanged();
    }

    @Override
    public Runnable save() {
        long savedInstruction = lastInstruction;
        long savedAddress = lastAddress;
        return () -> {
            lastInstruction = savedInstruction;
            lastAddress = savedAddress;
        };
    }
}
