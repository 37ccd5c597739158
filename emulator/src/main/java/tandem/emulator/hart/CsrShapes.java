package tandem.emulator.hart;

import java.util.Arrays;
import java.util.stream.Stream;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Status;

/**
 * What each CSR holds at reset, and which of its bits a write can change, under a profile. QEMU's default CPU has the
 * hypervisor extension; its bits are kept, and do nothing.
 */
record CsrShapes(Profile profile) {
    static final long ENVCFG_ADUE = 1L << 61;
    static final long ENVCFG_STCE = 1L << 63;

    private static final long MISA = 0x8000_0000_0014_112dL;
    private static final long MISA_HYPERVISOR = 1 << ('H' - 'A');
    private static final long MISA_LOWER_MODES = 1 << ('S' - 'A') | 1 << ('U' - 'A');
    private static final long STATUS_OF_MACHINE = Status.maskOf(Status.MIE, Status.MPIE, Status.FS);
    private static final long XLEN_64 = Status.UXL.with(Status.SXL.with(0, 2), 2);
    private static final long STATUS_FIXED = Status.maskOf(Status.UXL, Status.SXL, Status.SD);
    private static final long SSTATUS_VIEW = Status.maskOf(
            Status.SIE, Status.SPIE, Status.SPP, Status.VS, Status.FS, Status.SUM, Status.MXR, Status.UXL, Status.SD);

    private static final long SUPERVISOR_INTERRUPTS = 0x222;
    private static final long GUEST_INTERRUPTS = 0x444;
    private static final long MACHINE_INTERRUPTS = 0x888;
    private static final long GUEST_EXTERNAL_INTERRUPT = 1 << 12;
    private static final long OVERFLOW_INTERRUPT = 1 << 13;
    private static final long PLAIN_EXCEPTIONS = 0xb3fe;
    private static final long UNUSED_EXCEPTIONS = 0xf0_0401;
    private static final long SOFTWARE_CHECK = 1L << 18;

    private static final long COUNTERS = 0x7_ffff;
    private static final long TIME_COUNTER = 1 << 1;
    private static final long PMP_ADDRESS = (1L << 54) - 1;
    private static final long PMP_RESERVED = 0x6060_6060_6060_6060L;
    private static final long PMP_OPEN = 0x1f;

    private static final long ENVCFG_COMMON = 0xf1;
    private static final long ENVCFG_CDE = 1L << 60;
    private static final long ENVCFG_PBMTE = 1L << 62;

    long atReset(Csr csr) {
        return switch (csr) {
            case MISA -> (MISA & ~missingFromMisa()) | unless(Trait.NO_HYPERVISOR, MISA_HYPERVISOR);
            case MSTATUS ->
                profile.has(Trait.MACHINE_ONLY) ? Status.MPP.mask() : unless(Trait.STATUS_LACKS_XLEN, XLEN_64);
            case MIDELEG -> unless(Trait.NO_HYPERVISOR, GUEST_INTERRUPTS | GUEST_EXTERNAL_INTERRUPT);
            case MENVCFG -> with(Trait.SVADU, unless(Trait.SVADE, ENVCFG_ADUE));
            case PMPADDR0 -> with(Trait.PMP_STARTS_OPEN, PMP_ADDRESS);
            case PMPCFG0 -> with(Trait.PMP_STARTS_OPEN, PMP_OPEN);
            default -> 0;
        };
    }

    private long missingFromMisa() {
        return Stream.of(Extension.values())
                        .filter(extension -> !Equipment.has(profile, extension))
                        .mapToLong(Extension::misaBit)
                        .sum()
                | with(Trait.MACHINE_ONLY, MISA_LOWER_MODES);
    }

    long writable(Csr csr) {
        if (csr.isPmp() && profile.has(Trait.PMP_READS_ZERO)) {
            return 0;
        }
        return switch (csr) {
            case MSTATUS ->
                Arrays.stream(Status.values()).mapToLong(this::place).sum()
                        & ~STATUS_FIXED
                        & ~with(Trait.MACHINE_ONLY, ~STATUS_OF_MACHINE)
                        & ~unless(Trait.VS_IS_WRITABLE, Status.VS.mask())
                        & ~with(Trait.STATUS_LACKS_GUEST_BITS, Status.maskOf(Status.GVA, Status.MPV));
            case MIE ->
                MACHINE_INTERRUPTS
                        | (supervisorInterrupts() & ~with(Trait.MIE_LACKS_OVERFLOW_BIT, OVERFLOW_INTERRUPT))
                        | unless(Trait.MIE_LACKS_GUEST_BITS, GUEST_INTERRUPTS)
                        | unless(Trait.NO_HYPERVISOR, GUEST_EXTERNAL_INTERRUPT)
                        | with(Trait.MIE_KEEPS_BITS_14_AND_15, 3 << 14)
                        | with(Trait.MIE_KEEPS_BITS_FROM_16, -1L << 16);
            case MIP ->
                (supervisorInterrupts() | with(Trait.MIP_KEEPS_GUEST_BITS, GUEST_INTERRUPTS))
                        & ~with(Trait.SEIP_IS_READ_ONLY, Cause.SUPERVISOR_EXTERNAL_INTERRUPT.bit());
            case MIDELEG -> supervisorInterrupts() | unless(Trait.MIDELEG_LACKS_GUEST_BITS, GUEST_INTERRUPTS);
            case MEDELEG ->
                PLAIN_EXCEPTIONS
                        | unless(Trait.MEDELEG_LACKS_UNUSED_BITS, UNUSED_EXCEPTIONS)
                        | unless(Trait.MEDELEG_LACKS_MACHINE_ECALL, Cause.MACHINE_ECALL.bit())
                        | with(Trait.MEDELEG_KEEPS_SOFTWARE_CHECK, SOFTWARE_CHECK);
            case MEPC, SEPC -> ~with(Trait.EPC_DROPS_BIT_0, 1) & ~with(Trait.NO_C, 3);
            case MTVEC, STVEC -> ~with(Trait.TVEC_DROPS_BIT_1, 2);
            case MCOUNTEREN -> counters() | with(Trait.MCOUNTEREN_IS_UNMASKED, -1);
            case SCOUNTEREN -> counters() | with(Trait.SCOUNTEREN_IS_UNMASKED, -1);
            case MCOUNTINHIBIT -> (counters() & ~TIME_COUNTER) | with(Trait.MCOUNTEREN_IS_UNMASKED, -1);
            case MHPMEVENT -> unless(Trait.EVENTS_ARE_ZERO, -1);
            case MENVCFG ->
                ENVCFG_COMMON
                        | unless(Trait.NO_SSTC, ENVCFG_STCE)
                        | with(Trait.SVADU, ENVCFG_ADUE)
                        | with(Trait.MENVCFG_KEEPS_CDE, ENVCFG_CDE)
                        | with(Trait.MENVCFG_IGNORES_EXTENSIONS, ENVCFG_PBMTE | ENVCFG_STCE);
            case SENVCFG -> ENVCFG_COMMON;
            case PMPCFG0, PMPCFG2 -> ~with(Trait.PMPCFG_DROPS_RESERVED_BITS, PMP_RESERVED);
            default -> csr.isPmp() ? ~with(Trait.PMPADDR_HAS_54_BITS, ~PMP_ADDRESS) : -1;
        };
    }

    /** The bits that a field of mstatus has. */
    long place(Status field) {
        boolean isMisplaced =
                (field == Status.TW || field == Status.TSR) && profile.has(Trait.TW_AND_TSR_ARE_MISPLACED);
        return isMisplaced ? field.mask() << 8 : field.mask();
    }

    /** The fields of mstatus that sstatus shows. */
    long supervisorStatus() {
        return SSTATUS_VIEW & ~with(Trait.SSTATUS_HIDES_UXL, Status.UXL.mask());
    }

    /** The bits of mie and mip that sie and sip show once they are delegated. */
    long supervisorInterrupts() {
        return unless(Trait.MACHINE_ONLY, SUPERVISOR_INTERRUPTS)
                | with(Trait.OVERFLOW_INTERRUPT_BIT, OVERFLOW_INTERRUPT);
    }

    /** The bits that a read gives of those that are kept. */
    long shown(Csr csr) {
        boolean isAddress = csr.isPmp() && csr != Csr.PMPCFG0 && csr != Csr.PMPCFG2;
        return isAddress ? ~with(Trait.PMPADDR_HIDES_TOP_BITS, ~PMP_ADDRESS) : -1;
    }

    private long counters() {
        return COUNTERS | with(Trait.COUNTERS_UP_TO_31, 0xffff_ffffL);
    }

    private long with(Trait trait, long bits) {
        return profile.has(trait) ? bits : 0;
    }

    private long unless(Trait trait, long bits) {
        return profile.has(trait) ? 0 : bits;
    }
}
