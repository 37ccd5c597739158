package tandem.emulator.hart;

import java.util.List;
import tandem.emulator.hart.Profile.Trait;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Sv39;
import tandem.emulator.memory.Stateful;

/**
 * A hart's CSRs: who may use each, what it reads as, and which values it keeps. The masks are those of QEMU's default
 * CPU, which has the hypervisor extension; its bits are kept here, and do nothing.
 */
final class CsrFile implements Stateful {
    private static final long MISA = 0x8000_0000_0014_11adL;
    private static final long MISA_HYPERVISOR = 1 << ('H' - 'A');
    private static final long PLAIN_EXCEPTIONS = 0xb3fe;
    private static final long PMP_ADDRESS = (1L << 54) - 1;
    private static final long PMP_OPEN = 0x1f;
    private static final long XLEN_64 = 2;
    private static final long DIRTY = 3;
    private static final long RESERVED_PRIVILEGE = 2;

    private static final long SSTATUS_VIEW = Status.maskOf(
            Status.SIE, Status.SPIE, Status.SPP, Status.VS, Status.FS, Status.SUM, Status.MXR, Status.UXL, Status.SD);
    private static final long STATUS_FIXED = Status.maskOf(Status.UXL, Status.SXL, Status.SD);
    private static final long STATUS_WRITABLE = Status.maskOf(Status.values()) & ~STATUS_FIXED;

    private static final long SUPERVISOR_INTERRUPTS = 0x2222;
    private static final long MACHINE_INTERRUPTS = 0x888;
    private static final long HYPERVISOR_INTERRUPTS = 0x1444;
    private static final long LOCAL_INTERRUPTS = -1L << 13;
    private static final long DELEGABLE_EXCEPTIONS = 0xf0_bfff;
    private static final long SOFTWARE_CHECK = 1L << 18;
    private static final long COUNTERS = 0x7_ffff;
    private static final long TIME_COUNTER = 1 << 1;

    private static final int FRM_SHIFT = 5;
    private static final long FLAGS = 0x1f;
    private static final long FRM = 7 << FRM_SHIFT;

    private static final long ENVCFG_COMMON = 0xf1;
    private static final long ENVCFG_CDE = 1L << 60;
    private static final long ENVCFG_ADUE = 1L << 61;
    private static final long ENVCFG_PBMTE = 1L << 62;
    private static final long ENVCFG_STCE = 1L << 63;

    private final long[] values = new long[Csr.ALL.size()];
    private final Profile profile;
    final Pmp pmp;
    final Counters counters;

    /** The bits of mip that devices and timers hold high. */
    private long lines;

    CsrFile(int hartId, Profile profile, boolean hasPmp, Clock clock) {
        this.profile = profile;
        this.counters = new Counters(clock);
        this.pmp = new Pmp(this, hasPmp, profile);
        hold(Csr.MHARTID, hartId);
        hold(Csr.MISA, MISA);
        hold(Csr.MSTATUS, Status.UXL.with(Status.SXL.with(0, XLEN_64), XLEN_64));
        hold(Csr.MIDELEG, HYPERVISOR_INTERRUPTS);
        hold(Csr.MENVCFG, profile.has(Trait.SVADU) ? ENVCFG_ADUE : 0);
        if (profile.has(Trait.NO_HYPERVISOR_BITS)) {
            hold(Csr.MISA, MISA & ~MISA_HYPERVISOR);
            hold(Csr.MIDELEG, 0);
        }
        if (profile.has(Trait.PMP_STARTS_OPEN)) {
            hold(Csr.PMPADDR0, PMP_ADDRESS);
            hold(Csr.PMPCFG0, PMP_OPEN);
        }
    }

    /** The bits that QEMU can set in a CSR, and that are zero under this profile. */
    private long absentBits(Csr csr) {
        boolean plain = profile.has(Trait.NO_HYPERVISOR_BITS);
        boolean masked = profile.has(Trait.ADDRESS_CSRS_ARE_MASKED);
        return switch (csr) {
            case MSTATUS -> plain ? Status.maskOf(Status.GVA, Status.MPV) : 0;
            case MIE, MIDELEG -> plain ? HYPERVISOR_INTERRUPTS | LOCAL_INTERRUPTS : 0;
            case MEDELEG -> plain ? ~PLAIN_EXCEPTIONS : 0;
            case MEPC, SEPC -> masked ? 1 : 0;
            case MTVEC, STVEC -> masked ? 2 : 0;
            default -> masked && csr.isPmp() && csr.number() >= Csr.PMPADDR0.number() ? ~PMP_ADDRESS : 0;
        };
    }

    /** The stored value, before any view is applied. */
    long held(Csr csr) {
        return values[csr.ordinal()];
    }

    /** Stores a value as the hardware does, with no mask. */
    void hold(Csr csr, long value) {
        values[csr.ordinal()] = value;
    }

    /** Whether an instruction may use the CSR, or the member of its family, that has this number. */
    boolean permits(Csr csr, int number, Privilege privilege, boolean writes) {
        if (privilege.compareTo(csr.leastPrivilege()) < 0 || (writes && csr.isReadOnly())) {
            return false;
        }
        return switch (csr) {
            case SATP -> privilege == Privilege.MACHINE || !Status.TVM.isSet(held(Csr.MSTATUS));
            case STIMECMP ->
                privilege == Privilege.MACHINE || (hasSupervisorTimer() && mayCount(Csr.TIME.number(), privilege));
            case CYCLE, TIME, INSTRET, HPMCOUNTER -> mayCount(number, privilege);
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
            default -> csr.isCounting() ? counters.read(csr, csr.number()) : held(csr);
        };
    }

    void write(Csr csr, long value) {
        long present = ~absentBits(csr);
        writeAsQemu(csr, value & present);
        hold(csr, held(csr) & present);
    }

    private void writeAsQemu(Csr csr, long value) {
        boolean wide = profile.has(Trait.WIDE_MASKS);
        switch (csr) {
            case MSTATUS -> writeStatus(value, -1);
            case SSTATUS -> writeStatus(value, SSTATUS_VIEW);
            case MIE ->
                update(
                        csr,
                        value,
                        MACHINE_INTERRUPTS
                                | SUPERVISOR_INTERRUPTS
                                | HYPERVISOR_INTERRUPTS
                                | (wide ? LOCAL_INTERRUPTS : 0));
            case SIE -> update(Csr.MIE, value, delegated());
            case MIP ->
                update(
                        csr,
                        value,
                        SUPERVISOR_INTERRUPTS & ~(hasSupervisorTimer() ? Cause.SUPERVISOR_TIMER_INTERRUPT.bit() : 0));
            case SIP -> update(Csr.MIP, value, delegated() & Cause.SUPERVISOR_SOFTWARE_INTERRUPT.bit());
            case MIDELEG -> hold(csr, (value & SUPERVISOR_INTERRUPTS) | HYPERVISOR_INTERRUPTS);
            case MEDELEG -> update(csr, value, DELEGABLE_EXCEPTIONS | (wide ? SOFTWARE_CHECK : 0));
            case MTVEC, STVEC -> update(csr, value, (value & 3) < 2 ? -1 : 0);
            case SATP -> update(csr, value, Sv39.isEnabled(value) || Sv39.isBare(value) ? -1 : 0);
            case MCOUNTEREN, SCOUNTEREN ->
                update(csr, value, profile.has(Trait.COUNTER_ENABLES_ARE_UNMASKED) ? -1 : COUNTERS);
            case MENVCFG ->
                update(
                        csr,
                        value,
                        ENVCFG_COMMON
                                | ENVCFG_STCE
                                | (profile.has(Trait.SVADU) ? ENVCFG_ADUE | ENVCFG_CDE : ENVCFG_PBMTE));
            case SENVCFG -> update(csr, value, ENVCFG_COMMON);
            case MCYCLE, MINSTRET -> counters.write(csr, csr.number(), value);
            case MCOUNTINHIBIT -> {
                update(csr, value, profile.has(Trait.COUNTER_ENABLES_ARE_UNMASKED) ? -1 : COUNTERS & ~TIME_COUNTER);
                counters.inhibit(held(csr));
            }
            case FFLAGS -> writeFcsr(value, FLAGS);
            case FRM -> writeFcsr(value << FRM_SHIFT, FRM);
            case FCSR -> writeFcsr(value, FLAGS | FRM);
            case MISA -> {}
            default -> {
                if (csr.isPmp()) {
                    pmp.write(csr, value);
                } else {
                    hold(csr, value);
                }
            }
        }
    }

    private void writeStatus(long value, long view) {
        long writable = STATUS_WRITABLE & view;
        if (!profile.has(Trait.VS_IS_WRITABLE)) {
            writable &= ~Status.VS.mask();
        }
        if (Status.MPP.get(value) == RESERVED_PRIVILEGE && !profile.has(Trait.RESERVED_MPP_IS_KEPT)) {
            writable &= ~Status.MPP.mask();
        }
        long status = (held(Csr.MSTATUS) & ~writable) | (value & writable);
        boolean dirty = Status.FS.get(status) == DIRTY || Status.VS.get(status) == DIRTY;
        hold(Csr.MSTATUS, Status.SD.with(status, dirty ? 1 : 0));
    }

    private void writeFcsr(long value, long fields) {
        update(Csr.FCSR, value, fields);
        markFloatsDirty();
    }

    boolean hasFloatsOn() {
        return Status.FS.isSet(held(Csr.MSTATUS));
    }

    void markFloatsDirty() {
        hold(Csr.MSTATUS, held(Csr.MSTATUS) | Status.FS.mask() | Status.SD.mask());
    }

    private void update(Csr csr, long value, long writable) {
        hold(csr, (held(csr) & ~writable) | (value & writable));
    }

    long supervisorStatus() {
        return held(Csr.MSTATUS) & SSTATUS_VIEW;
    }

    private long delegated() {
        return held(Csr.MIDELEG) & SUPERVISOR_INTERRUPTS;
    }

    long pending() {
        return held(Csr.MIP) | lines;
    }

    void setLine(Cause interrupt, boolean high) {
        lines = high ? lines | interrupt.bit() : lines & ~interrupt.bit();
    }

    boolean hasSupervisorTimer() {
        return (held(Csr.MENVCFG) & ENVCFG_STCE) != 0;
    }

    boolean updatesAccessedAndDirty() {
        return !profile.has(Trait.SVADU) || (held(Csr.MENVCFG) & ENVCFG_ADUE) != 0;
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
