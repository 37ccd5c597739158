package tandem.emulator.hart;

import static tandem.emulator.hart.CsrShapes.ENVCFG_ADUE;
import static tandem.emulator.hart.CsrShapes.ENVCFG_STCE;

import java.util.List;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.memory.Stateful;

/** A hart's CSRs: who may use each, what it reads as, and what a write does. */
final class CsrFile implements Stateful {
    private static final long DIRTY = 3;
    private static final long RESERVED_PRIVILEGE = 2;

    /** The supervisor's, and a guest's. */
    private static final long TIMER_INTERRUPTS = 0x60;

    private static final int FRM_SHIFT = 5;
    private static final long FLAGS = 0x1f;
    private static final long FRM = 7 << FRM_SHIFT;

    private final long[] values;
    private final long[] writable;
    private final Profile profile;
    private final CsrShapes shapes;
    private final long supervisorView;
    final Pmp pmp;
    final Counters counters;

    /** The bits of mip that devices and timers hold high. */
    private long lines;

    CsrFile(int hartId, Profile profile, boolean hasPmp, Clock clock) {
        this.profile = profile;
        this.counters = new Counters(clock);
        this.pmp = new Pmp(this, hasPmp, profile);
        this.shapes = new CsrShapes(profile);
        this.supervisorView = shapes.supervisorStatus();
        this.values = Csr.ALL.stream().mapToLong(shapes::atReset).toArray();
        this.writable = Csr.ALL.stream().mapToLong(shapes::writable).toArray();
        hold(Csr.MHARTID, hartId);
    }

    /** The stored value, before any view is applied. */
    long held(Csr csr) {
        return values[csr.ordinal()];
    }

    /** The part of a value that the CSR can keep. */
    long kept(Csr csr, long value) {
        return value & writable[csr.ordinal()];
    }

    /** Stores a value as the hardware does, with no mask. */
    void hold(Csr csr, long value) {
        values[csr.ordinal()] = value;
    }

    /** Whether an instruction may use the CSR, or the member of its family, that has this number. */
    boolean permits(Csr csr, int number, Privilege privilege, boolean writes) {
        if (!Equipment.has(profile, csr)
                || privilege.compareTo(csr.leastPrivilege()) < 0
                || (writes && csr.isReadOnly())) {
            return false;
        }
        return switch (csr) {
            case SATP -> privilege == Privilege.MACHINE || !Status.TVM.isSet(held(Csr.MSTATUS));
            case STIMECMP ->
                privilege == Privilege.MACHINE || (hasSupervisorTimer() && mayCount(Csr.TIME.number(), privilege));
            case CYCLE, TIME, INSTRET, HPMCOUNTER ->
                profile.has(Trait.COUNTER_ENABLES_DO_NOTHING) || mayCount(number, privilege);
            case FFLAGS, FRM, FCSR -> hasFloatsOn();
            default -> !csr.isPmp() || pmp.isPresent();
        };
    }

    private boolean mayCount(int counter, Privilege privilege) {
        long enabled = switch (privilege) {
            case MACHINE -> -1;
            case SUPERVISOR -> held(Csr.MCOUNTEREN);
            case USER -> held(Csr.MCOUNTEREN) & held(Csr.SCOUNTEREN);
        };
        return (enabled >>> (counter - Csr.CYCLE.number()) & 1) != 0;
    }

    long read(Csr csr) {
        return switch (csr) {
            case SSTATUS -> supervisorStatus();
            case SIE -> held(Csr.MIE) & delegated();
            case MIP -> pending();
            case SIP -> pending() & delegated();
            case FFLAGS -> held(Csr.FCSR) & FLAGS;
            case FRM -> held(Csr.FCSR) >>> FRM_SHIFT;
            default -> csr.isCounting() ? counters.read(csr, csr.number()) : held(csr) & shapes.shown(csr);
        };
    }

    void write(Csr csr, long value) {
        long kept = kept(csr, value);
        switch (csr) {
            case MSTATUS -> writeStatus(value, -1);
            case SSTATUS -> writeStatus(value, supervisorView);
            case SIE ->
                update(
                        Csr.MIE,
                        value,
                        profile.has(Trait.SIE_WRITES_UNDELEGATED) ? shapes.supervisorInterrupts() : delegated());
            case MIP -> update(csr, value, ~(hasSupervisorTimer() ? TIMER_INTERRUPTS : 0));
            case SIP -> update(Csr.MIP, value, delegated() & Cause.SUPERVISOR_SOFTWARE_INTERRUPT.bit());
            case MTVEC, STVEC -> update(csr, value, (kept & 3) < 2 ? -1 : 0);
            case SATP -> update(csr, value, Equipment.hasPaging(profile, value) ? -1 : 0);
            case MCYCLE, MINSTRET -> counters.write(csr, csr.number(), value);
            case MCOUNTINHIBIT -> {
                hold(csr, kept);
                counters.inhibit(kept);
            }
            case MIDELEG -> hold(csr, kept | shapes.atReset(csr));
            case MISA -> {}
            case FFLAGS -> writeFcsr(value, FLAGS);
            case FRM -> writeFcsr(value << FRM_SHIFT, FRM);
            case FCSR -> writeFcsr(value, FLAGS | FRM);
            default -> {
                if (csr.isPmp()) {
                    pmp.write(csr, kept);
                } else {
                    hold(csr, kept);
                }
            }
        }
    }

    private void writeStatus(long value, long view) {
        update(Csr.MSTATUS, Status.MPP.with(value, legalMode(Status.MPP.get(value))), view);
        long status = held(Csr.MSTATUS);
        boolean dirty = Status.FS.get(status) == DIRTY || Status.VS.get(status) == DIRTY;
        hold(Csr.MSTATUS, Status.SD.with(status, dirty ? 1 : 0));
    }

    private long legalMode(long code) {
        if (code != RESERVED_PRIVILEGE || profile.has(Trait.RESERVED_MPP_IS_KEPT)) {
            return code;
        }
        return profile.has(Trait.RESERVED_MPP_IS_USER) ? Privilege.USER.code() : Status.MPP.get(held(Csr.MSTATUS));
    }

    private void writeFcsr(long value, long fields) {
        update(Csr.FCSR, value, fields);
        if (profile.has(Trait.FCSR_WRITE_LEAVES_SD)) {
            hold(Csr.MSTATUS, held(Csr.MSTATUS) | Status.FS.mask());
        }
        markFloatsDirty();
    }

    /** Whether TVM, TW or TSR is set. */
    boolean traps(Status veto) {
        return (held(Csr.MSTATUS) & shapes.place(veto)) != 0;
    }

    boolean hasFloatsOn() {
        return Status.FS.isSet(held(Csr.MSTATUS));
    }

    void markFloatsDirty() {
        long status = held(Csr.MSTATUS);
        if (Status.FS.get(status) != DIRTY) {
            hold(Csr.MSTATUS, status | Status.FS.mask() | Status.SD.mask());
        }
    }

    private void update(Csr csr, long value, long fields) {
        long changing = fields & writable[csr.ordinal()];
        hold(csr, (held(csr) & ~changing) | (value & changing));
    }

    long supervisorStatus() {
        return held(Csr.MSTATUS) & supervisorView;
    }

    private long delegated() {
        return held(Csr.MIDELEG) & shapes.supervisorInterrupts();
    }

    long pending() {
        return held(Csr.MIP) | lines;
    }

    /** Sstc has no line of its own: it sets and clears the bit that software can. */
    void setLine(Cause interrupt, boolean high) {
        long bit = interrupt.bit();
        if (interrupt == Cause.SUPERVISOR_TIMER_INTERRUPT) {
            update(Csr.MIP, high ? bit : 0, bit);
        } else {
            lines = high ? lines | bit : lines & ~bit;
        }
    }

    boolean hasSupervisorTimer() {
        return (held(Csr.MENVCFG) & ENVCFG_STCE) != 0 && !profile.has(Trait.NO_SSTC);
    }

    boolean updatesAccessedAndDirty() {
        return profile.has(Trait.SVADU) ? (held(Csr.MENVCFG) & ENVCFG_ADUE) != 0 : !profile.has(Trait.SVADE);
    }

    @Override
    public Runnable save() {
        long[] savedValues = values.clone();
        long savedLines = lines;
        List<Runnable> parts = List.of(counters.save(), pmp.save());
        return () -> {
            System.arraycopy(savedValues, 0, values, 0, values.length);
            lines = savedLines;
            parts.forEach(Runnable::run);
        };
    }
}
