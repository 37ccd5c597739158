package tandem.difftest.reference.qemu.probe;

import static tandem.difftest.reference.qemu.probe.Probe.NO_TRAP;
import static tandem.difftest.reference.qemu.probe.ProbeProgram.BORROWING;
import static tandem.difftest.reference.qemu.probe.ProbeProgram.PAGING;

import java.util.List;
import java.util.stream.Stream;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Paging;

/** How a hart's accesses, page walks and PMP rules fail. The board has nothing at the lowest addresses. */
final class MemoryProbes {
    /** A leaf that maps the first gigabyte to RAM, with its A bit clear. */
    private static final String UNMARKED_LEAF = "li t0, 0x2000000f; ";

    private static final String LOAD = "ld t0, 0(zero)";

    private MemoryProbes() {}

    static List<Probe> all() {
        return Stream.of(accesses(), walks(), protection())
                .flatMap(List::stream)
                .toList();
    }

    private static List<Probe> accesses() {
        return List.of(
                Probe.of("tval of a misaligned load from nowhere", "ld t0, 0x14(zero); addi a0, a2, 0")
                        .when(0x14)
                        .when(0x10, Trait.MISALIGNED_LOAD_IS_TWO_ALIGNED),
                Probe.ofCause("an AMO that cannot load", "amoadd.d t0, t0, (zero)")
                        .when(Cause.STORE_ACCESS_FAULT)
                        .when(Cause.LOAD_ACCESS_FAULT, Trait.AMO_FAULTS_AS_LOAD),
                Probe.ofCause("a misaligned AMO", "addi t0, s5, 1; amoadd.d t0, t0, (t0)")
                        .when(Cause.LOAD_MISALIGNED)
                        .when(Cause.STORE_MISALIGNED, Trait.MISALIGNED_AMO_IS_STORE),
                Probe.ofCause("a misaligned sc with no reservation", "addi t0, s5, 1; sc.d t0, t0, (t0)")
                        .when(NO_TRAP)
                        .when(Cause.STORE_MISALIGNED, Trait.FAILING_SC_CHECKS_ADDRESS));
    }

    private static List<Probe> walks() {
        return List.of(
                mode("Sv48", Paging.SV48_TOP_LEVEL, Trait.SV48),
                mode("Sv57", Paging.SV57_TOP_LEVEL, Trait.SV57),
                Probe.ofCause("a page whose A bit is clear", UNMARKED_LEAF + PAGING + LOAD)
                        .when(NO_TRAP)
                        .when(Cause.LOAD_PAGE_FAULT, Trait.SVADE),
                Probe.ofCause("a page table outside RAM", "li t0, 1; " + PAGING + LOAD)
                        .when(Cause.LOAD_PAGE_FAULT)
                        .when(Cause.LOAD_ACCESS_FAULT, Trait.TABLE_OUTSIDE_RAM_IS_ACCESS_FAULT),
                Probe.ofCause("a PTE with bit 63 set", "li t0, 0x80000000200000cf; " + PAGING + LOAD)
                        .when(Cause.LOAD_PAGE_FAULT)
                        .when(NO_TRAP, Trait.PTE_RESERVED_BITS_ARE_UNCHECKED),
                // The page fault is the answer of a hart that never sets A.
                Probe.ofCause("setting A in a table that PMP makes read-only", """
                                li t0, 0x2000000000000000; csrrs zero, menvcfg, t0; li a1, -1; li a3, 0
                                srli t0, s4, 2; addi t0, t0, 511; csrrw zero, pmpaddr0, t0; csrrwi zero, pmpcfg0, 0x19;
                                """ + UNMARKED_LEAF + PAGING + LOAD)
                        .when(NO_TRAP)
                        .when(Cause.LOAD_PAGE_FAULT)
                        .when(Cause.LOAD_ACCESS_FAULT, Trait.PMP_GUARDS_PTE_UPDATES));
    }

    private static Probe mode(String name, int topLevel, Trait trait) {
        long satp = Paging.satp(0, topLevel);
        return Probe.of("satp with " + name, "li t0, %d; csrrw zero, satp, t0; csrrs a0, satp, zero".formatted(satp))
                .when(0)
                .when(satp, trait);
    }

    private static List<Probe> protection() {
        return List.of(
                Probe.ofCause("mret with no PMP rule", """
                                csrrw zero, pmpcfg2, zero; li t0, 0x800; csrrs zero, mstatus, t0
                                li t0, after@; csrrw zero, mepc, t0; mret; after@: ecall""")
                        .when(Cause.ILLEGAL_INSTRUCTION)
                        .when(Cause.FETCH_ACCESS_FAULT, Trait.MRET_WITHOUT_PMP_RULES_IS_ACCESS_FAULT)
                        .when(Cause.SUPERVISOR_ECALL, Trait.PMP_WITHOUT_RULES_ALLOWS_ALL),
                Probe.ofCause("mret without PMP", """
                                li t0, 0x800; csrrs zero, mstatus, t0
                                li t0, after@; csrrw zero, mepc, t0; mret; after@: ecall""")
                        .withoutPmp()
                        .when(Cause.SUPERVISOR_ECALL)
                        .when(Cause.ILLEGAL_INSTRUCTION, Trait.MRET_NEEDS_PMP),
                Probe.ofCause("a PMP rule inside a misaligned load", """
                                addi t0, s5, 4; srli t0, t0, 2; csrrw zero, pmpaddr0, t0; csrrwi zero, pmpcfg0, 0x10;
                                """ + BORROWING + "ld t0, 2(s5)")
                        .when(Cause.LOAD_ACCESS_FAULT)
                        .when(NO_TRAP, Trait.PMP_SEES_ONLY_ENDS),
                Probe.ofCause("a store that starts in a PMP rule at a page's end", """
                                addi t0, s5, -4; srli t0, t0, 2; csrrw zero, pmpaddr0, t0; csrrwi zero, pmpcfg0, 0x17;
                                """ + BORROWING + "sw t0, -2(s5)")
                        .when(NO_TRAP)
                        .when(Cause.STORE_ACCESS_FAULT, Trait.PMP_LOOKS_PAST_PAGE_END),
                Probe.ofCause("moving the start of a top-of-range rule", """
                                srli t2, s5, 2; addi t0, t2, 1024; csrrw zero, pmpaddr0, t0
                                addi t0, t0, 1024; csrrw zero, pmpaddr1, t0; li t0, 0x800; csrrw zero, pmpcfg0, t0
                                csrrw zero, pmpaddr0, t2;""" + BORROWING + "ld t0, 0(s5)")
                        .when(Cause.LOAD_ACCESS_FAULT)
                        .when(NO_TRAP, Trait.TOP_OF_RANGE_KEEPS_OLD_START),
                Probe.ofCause("a top-of-range rule that ends at zero", """
                                srli t0, s5, 2; csrrw zero, pmpaddr0, t0; csrrw zero, pmpaddr1, zero
                                li t0, 0x800; csrrw zero, pmpcfg0, t0;""" + BORROWING + "ld t0, 0(s5)")
                        .when(NO_TRAP)
                        .when(Cause.LOAD_ACCESS_FAULT, Trait.TOP_OF_RANGE_WRAPS_AT_ZERO),
                CsrProbes.setting("pmpaddr14", -1).when(-1).when((1L << 54) - 1, Trait.PMPADDR_HIDES_TOP_BITS),
                CsrProbes.dropped("pmpcfg0", 0x60, Trait.PMPCFG_DROPS_RESERVED_BITS),
                Probe.of(
                                "a PMP rule with W and without R",
                                "csrrwi zero, pmpcfg0, 1; csrrwi zero, pmpcfg0, 6; csrrs a0, pmpcfg0, zero")
                        .when(6)
                        .when(4, Trait.WRITE_ONLY_RULE_LOSES_W)
                        .when(1, Trait.WRITE_ONLY_RULE_IS_IGNORED));
    }
}
