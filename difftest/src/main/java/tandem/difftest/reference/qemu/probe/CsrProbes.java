package tandem.difftest.reference.qemu.probe;

import static tandem.difftest.reference.qemu.probe.ProbeProgram.AS_SUPERVISOR;

import java.util.List;
import java.util.stream.Stream;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;

/** Which CSRs a hart has, and which bits they keep. A probe that finds no trait is there to notice a new bit. */
final class CsrProbes {
    private CsrProbes() {}

    static List<Probe> all() {
        return Stream.of(presence(), status(), interrupts(), others())
                .flatMap(List::stream)
                .toList();
    }

    private static List<Probe> presence() {
        return List.of(
                Probe.of("misa", "csrrs a0, misa, zero")
                        .when(0x8000_0000_0014_11adL)
                        .when(0x8000_0000_0014_112dL, Trait.NO_HYPERVISOR),
                reading("stimecmp").when(0).when(1, Trait.NO_SSTC),
                reading("menvcfg", "senvcfg", "mconfigptr").when(0).when(3, Trait.NO_ENVCFG),
                reading("mcountinhibit").when(0).when(1, Trait.NO_MCOUNTINHIBIT),
                reading("cycle", "time", "instret", "hpmcounter3", "mhpmcounter18")
                        .when(0),
                reading("0x3a4", "0x3ae", "0x3c0", "0x3ef").when(4).when(0, Trait.PMP_CSRS_UP_TO_63),
                reading("0xb13", "0xb1f", "0xc13", "0xc1f").when(4).when(0, Trait.COUNTERS_UP_TO_31));
    }

    private static List<Probe> status() {
        return List.of(
                Probe.of("mstatus at reset", "addi a0, s2, 0")
                        .when(0xa_0000_0000L)
                        .when(0, Trait.STATUS_LACKS_XLEN),
                Probe.of("sstatus.UXL", "csrrs a0, sstatus, zero; xor a0, a0, s2; srli a0, a0, 32; andi a0, a0, 3")
                        .when(0)
                        .when(2, Trait.SSTATUS_HIDES_UXL),
                dropped("mstatus", 3L << 38, Trait.STATUS_LACKS_GUEST_BITS),
                kept("mstatus", 3 << 9, Trait.VS_IS_WRITABLE),
                // All the rest but MPRV and the fields for byte order, which would change the probe's own accesses.
                setting("mstatus", 0x7fff_ff00_fffd_f9ffL)
                        .when(0x7c_79aa)
                        .when(0x601c_79aa, Trait.TW_AND_TSR_ARE_MISPLACED),
                Probe.of("writing 2 to mstatus.MPP", """
                                li t0, 0x800; csrrw zero, mstatus, t0; li t0, 0x1000; csrrw zero, mstatus, t0
                                csrrs a0, mstatus, zero; srli a0, a0, 11; andi a0, a0, 3""")
                        .when(1)
                        .when(2, Trait.RESERVED_MPP_IS_KEPT)
                        .when(0, Trait.RESERVED_MPP_IS_USER),
                Probe.of(
                                "mstatus.SD after a write to fcsr",
                                "csrrwi zero, fcsr, 1; csrrs a0, mstatus, zero; slti a0, a0, 0")
                        .when(1)
                        .when(0, Trait.FCSR_WRITE_LEAVES_SD));
    }

    private static List<Probe> interrupts() {
        return List.of(
                setting("mie", 0xbbb).when(0xaaa),
                dropped("mie", 0x444, Trait.MIE_LACKS_GUEST_BITS),
                // A digit each for mie, mideleg and mip. Kernels delegate all 16 bits, and so meet the difference.
                Probe.of("bit 13 of mie, mideleg and mip", """
                                li t0, 0x2000; csrrs zero, mie, t0; csrrs zero, mideleg, t0; csrrs zero, mip, t0
                                csrrs t1, mie, zero; and t1, t1, t0; srli a0, t1, 5
                                csrrs t1, mideleg, zero; and t1, t1, t0; srli t1, t1, 9; or a0, a0, t1
                                csrrs t1, mip, zero; and t1, t1, t0; srli t1, t1, 13; or a0, a0, t1""")
                        .when(0)
                        .when(0x111, Trait.OVERFLOW_INTERRUPT_BIT)
                        .when(0x011, Trait.OVERFLOW_INTERRUPT_BIT, Trait.MIE_LACKS_OVERFLOW_BIT),
                kept("mie", 3 << 14, Trait.MIE_KEEPS_BITS_14_AND_15),
                kept("mie", -1L << 16, Trait.MIE_KEEPS_BITS_FROM_16),
                setting("mideleg", ~0x3444).when(0x222),
                dropped("mideleg", 0x444, Trait.MIDELEG_LACKS_GUEST_BITS),
                dropped("mip", 0x200, Trait.SEIP_IS_READ_ONLY),
                Probe.of("writing sie", "li t0, 0x222; csrrw zero, sie, t0; csrrs a0, mie, zero")
                        .when(0)
                        .when(0x222, Trait.SIE_WRITES_UNDELEGATED));
    }

    private static List<Probe> others() {
        return List.of(
                setting("medeleg", ~0xf4_0c01).when(0xb3fe),
                dropped("medeleg", 0xf0_0401, Trait.MEDELEG_LACKS_UNUSED_BITS),
                dropped("medeleg", 1 << 11, Trait.MEDELEG_LACKS_MACHINE_ECALL),
                kept("medeleg", 1 << 18, Trait.MEDELEG_KEEPS_SOFTWARE_CHECK),
                Probe.of("menvcfg at reset, but for ADUE", "li t0, 0xdfffffffffffffff; and a0, s3, t0")
                        .when(0),
                setting("menvcfg", -1L >>> 4).when(0xf1).when(0),
                setting("senvcfg", -1).when(0xf1).when(0),
                kept("menvcfg", 1L << 60, Trait.MENVCFG_KEEPS_CDE),
                kept("menvcfg", 1L << 61, Trait.SVADU),
                kept("menvcfg", 1L << 62, Trait.MENVCFG_IGNORES_EXTENSIONS),
                setting("mcounteren", -1).when(0x7_ffff).when(-1, Trait.MCOUNTEREN_IS_UNMASKED),
                setting("scounteren", -1).when(0x7_ffff).when(-1, Trait.SCOUNTEREN_IS_UNMASKED),
                Probe.ofCause("reading a counter that is not enabled", AS_SUPERVISOR + "csrrs t0, cycle, zero; ecall")
                        .when(Cause.ILLEGAL_INSTRUCTION)
                        .when(Cause.SUPERVISOR_ECALL, Trait.COUNTER_ENABLES_DO_NOTHING),
                dropped("mhpmevent3", 0x100, Trait.EVENTS_ARE_ZERO),
                dropped("sepc", 1, Trait.EPC_DROPS_BIT_0),
                setting("stvec", 0x102).when(0).when(0x100, Trait.TVEC_DROPS_BIT_1),
                Probe.of(
                                "csrrs with a register that holds zero",
                                "li t0, 0; csrrs zero, fflags, t0;"
                                        + "csrrs a0, mstatus, zero; srli a0, a0, 13; andi a0, a0, 3")
                        .when(3)
                        .when(1, Trait.EMPTY_MASK_WRITES_NOTHING),
                Probe.ofTraps("that csrrs on a read-only CSR", "li t0, 0; csrrs zero, mhartid, t0")
                        .when(1)
                        .when(0, Trait.EMPTY_MASK_MAY_NAME_READ_ONLY_CSR));
    }

    /** The answer is how many of them are missing. */
    private static Probe reading(String... csrs) {
        return Probe.ofTraps(
                "reading " + String.join(", ", csrs),
                "csrrs t0, " + String.join(", zero; csrrs t0, ", csrs) + ", zero");
    }

    /** The answer is those of the bits that the CSR keeps. */
    static Probe setting(String csr, long bits) {
        String mask = "0x" + Long.toHexString(bits);
        return Probe.of(
                "setting " + mask + " in " + csr,
                "li t0, " + mask + "; csrrs zero, " + csr + ", t0; csrrs a0, " + csr + ", zero; and a0, a0, t0");
    }

    private static Probe kept(String csr, long bits, Trait trait) {
        return setting(csr, bits).when(0).when(bits, trait);
    }

    static Probe dropped(String csr, long bits, Trait trait) {
        return setting(csr, bits).when(bits).when(0, trait);
    }
}
