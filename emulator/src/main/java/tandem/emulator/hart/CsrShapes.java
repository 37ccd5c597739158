package tandem.emulator.hart;

import tandem.emulator.hart.Profile.Trait;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Status;

/**
 * What each CSR holds at reset, and which of its bits a write can change, under a profile. QEMU's default CPU has the
 * hypervisor extension; its bits are kept, and do nothing.
 */
record CsrShapes(Profile profile) {
    static final long SUPERVISOR_INTERRUPTS = 0x2222;
    static final long ENVCFG_ADUE = 1L << 61;
    static final long ENVCFG_STCE = 1L << 63;

    private static final long MISA = 0x8000_0000_0014_112dL;
    private static final long MISA_HYPERVISOR = 1 << ('H' - 'A');
    private static final long XLEN_64 = 2;
    private static final long STATUS_FIXED = Status.maskOf(Status.UXL, Status.SXL, Status.SD);

    private static final long MACHINE_INTERRUPTS = 0x888;
    private static final long HYPERVISOR_INTERRUPTS = 0x1444;
    private static final long LOCAL_INTERRUPTS = -1L << 13;
    private static final long PLAIN_EXCEPTIONS = 0xb3fe;
    private static final long QEMU_EXCEPTIONS = 0xf0_bfff;
    private static final long SOFTWARE_CHECK = 1L << 18;

    private static final long COUNTERS = 0x7_ffff;
    private static final long TIME_COUNTER = 1 << 1;
    private static final long PMP_ADDRESS = (1L << 54) - 1;
    private static final long PMP_OPEN = 0x1f;

    private static final long ENVCFG_COMMON = 0xf1;
    private static final long ENVCFG_CDE = 1L << 60;
    private static final long ENVCFG_PBMTE = 1L << 62;

    long atReset(Csr csr) {
        return switch (csr) {
            case MISA -> MISA | unless(Trait.NO_HYPERVISOR_BITS, MISA_HYPERVISOR);
            case MSTATUS -> Status.UXL.with(Status.SXL.with(0, XLEN_64), XLEN_64);
            case MIDELEG -> unless(Trait.NO_HYPERVISOR_BITS, HYPERVISOR_INTERRUPTS);
            case MENVCFG -> with(Trait.SVADU, ENVCFG_ADUE);
            case PMPADDR0 -> with(Trait.PMP_STARTS_OPEN, PMP_ADDRESS);
            case PMPCFG0 -> with(Trait.PMP_STARTS_OPEN, PMP_OPEN);
            default -> 0;
        };
    }

    long writable(Csr csr) {
        return switch (csr) {
            case MSTATUS ->
                Status.maskOf(Status.values())
                        & ~STATUS_FIXED
                        & ~unless(Trait.VS_IS_WRITABLE, Status.VS.mask())
                        & ~with(Trait.NO_HYPERVISOR_BITS, Status.maskOf(Status.GVA, Status.MPV));
            case MIE ->
                MACHINE_INTERRUPTS
                        | writable(Csr.MIDELEG)
                        | unless(Trait.NO_HYPERVISOR_BITS, HYPERVISOR_INTERRUPTS)
                        | with(Trait.WIDE_MASKS, LOCAL_INTERRUPTS);
            case MIDELEG -> SUPERVISOR_INTERRUPTS & ~with(Trait.NO_HYPERVISOR_BITS, LOCAL_INTERRUPTS);
            case MEDELEG ->
                PLAIN_EXCEPTIONS
                        | unless(Trait.NO_HYPERVISOR_BITS, QEMU_EXCEPTIONS)
                        | with(Trait.WIDE_MASKS, SOFTWARE_CHECK);
            case MEPC, SEPC -> ~with(Trait.ADDRESS_CSRS_ARE_MASKED, 1);
            case MTVEC, STVEC -> ~with(Trait.ADDRESS_CSRS_ARE_MASKED, 2);
            case MCOUNTEREN, SCOUNTEREN -> COUNTERS | with(Trait.COUNTER_ENABLES_ARE_UNMASKED, -1);
            case MCOUNTINHIBIT -> (COUNTERS & ~TIME_COUNTER) | with(Trait.COUNTER_ENABLES_ARE_UNMASKED, -1);
            case MENVCFG ->
                ENVCFG_COMMON
                        | ENVCFG_STCE
                        | with(Trait.SVADU, ENVCFG_ADUE | ENVCFG_CDE)
                        | unless(Trait.SVADU, ENVCFG_PBMTE);
            case SENVCFG -> ENVCFG_COMMON;
            case PMPCFG0, PMPCFG2 -> -1;
            default -> csr.isPmp() ? ~with(Trait.ADDRESS_CSRS_ARE_MASKED, ~PMP_ADDRESS) : -1;
        };
    }

    private long with(Trait trait, long bits) {
        return profile.has(trait) ? bits : 0;
    }

    private long unless(Trait trait, long bits) {
        return profile.has(trait) ? 0 : bits;
    }
}
