package tandem.difftest.fuzz.targets.isa;

import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;

/** Snippets for the CSRs, traps and modes of any hart. They write only the fields that every hart has. */
final class SystemSnippets {
    private static final long MACHINE_STACK = Status.maskOf(Status.MIE, Status.MPIE, Status.MPP);
    private static final long SHARED_STATUS =
            Status.maskOf(Status.SIE, Status.SPIE, Status.SPP, Status.SUM, Status.MXR);
    private static final long SUPERVISOR_INTERRUPTS = 0x222;
    private static final long MACHINE_INTERRUPTS = 0x888;
    private static final long CODE_ADDRESS = 0x80ff_fffcL;
    private static final long SMALL_CAUSE = 7;

    /** SIE is written under both names, so that a hart which keeps them apart gets one report for that, and no more. */
    private static final String DISABLE = "csrrci zero, mstatus, 10; csrrci zero, sstatus, 2";

    /** The runtime is called by a supervisor's ecall, so that one is never delegated. */
    private static final long DELEGABLE = 0xb1fe;

    /**
     * A CSR, and the bits of it that may be written.
     *
     * @param twin its other name, or else the same
     */
    private record Field(Csr csr, long bits, Csr twin) {
        Field(Csr csr, long bits) {
            this(csr, bits, csr);
        }
    }

    private SystemSnippets() {}

    static Arbitrary<Snippet> machineCsr(DeclaredHart hart) {
        List<Field> fields = List.of(
                new Field(Csr.MSCRATCH, -1),
                new Field(Csr.MSCRATCH, -1),
                new Field(Csr.MEPC, CODE_ADDRESS | (hart.alignment() & 2)),
                new Field(Csr.MCAUSE, SMALL_CAUSE),
                new Field(Csr.MTVEC, CODE_ADDRESS),
                new Field(Csr.MSTATUS, MACHINE_STACK & ~Status.MIE.mask()),
                new Field(Csr.MIE, MACHINE_INTERRUPTS));
        return RandomChoices.weighted(
                Tuple.of(12, written(fields)),
                Tuple.of(1, Arbitraries.of("misa", "mhartid").map(csr -> Snippet.of("csrrs a0, %s, zero", csr))));
    }

    /** They run in machine mode with MIE clear, so no interrupt is taken. */
    static Arbitrary<Snippet> supervisorCsr() {
        return written(List.of(
                new Field(Csr.SSCRATCH, -1),
                new Field(Csr.SEPC, CODE_ADDRESS),
                new Field(Csr.SCAUSE, SMALL_CAUSE),
                new Field(Csr.STVEC, CODE_ADDRESS),
                new Field(Csr.MEDELEG, DELEGABLE),
                new Field(Csr.MIDELEG, SUPERVISOR_INTERRUPTS),
                new Field(Csr.SSTATUS, SHARED_STATUS, Csr.MSTATUS),
                new Field(Csr.MSTATUS, SHARED_STATUS, Csr.SSTATUS),
                new Field(Csr.SIE, SUPERVISOR_INTERRUPTS, Csr.MIE),
                new Field(Csr.MIE, SUPERVISOR_INTERRUPTS, Csr.SIE),
                new Field(Csr.SIP, 2, Csr.MIP),
                new Field(Csr.MIP, 2, Csr.SIP)));
    }

    private static Arbitrary<Snippet> written(List<Field> fields) {
        return Combinators.combine(
                        Arbitraries.of(fields),
                        Arbitraries.of("csrrw", "csrrs", "csrrc"),
                        RandomChoices.bits(),
                        RandomChoices.chance(30))
                .as((field, op, bits, isImmediate) -> {
                    long value = bits & field.bits;
                    Snippet write = isImmediate
                            ? Snippet.of("%si a0, %s, %s", op, field.csr, value & 31)
                            : Snippet.of("li t3, %s; %s a0, %s, t3", value, op, field.csr);
                    return Snippet.of(
                            "%s; csrrs a1, %s, zero%s",
                            write.text(),
                            field.csr,
                            field.twin == field.csr ? "" : "; csrrs a2, " + field.twin + ", zero");
                });
    }

    /** In whatever mode the hart is. */
    static Arbitrary<Snippet> exception(DeclaredHart hart) {
        List<String> texts = new ArrayList<>(List.of(
                "ecall",
                "ebreak",
                ".word 0",
                "csrrw zero, mhartid, a0",
                "csrrs a0, 0x3ff, zero",
                "li t3, next@; csrrw zero, mepc, t3; li t3, 0x1800; csrrs zero, mstatus, t3; mret",
                "csrrsi zero, mstatus, 8",
                "csrrci zero, mstatus, 8",
                "li t3, %s; jalr zero, 0(t3)".formatted(Snippet.word(ProgramMemory.HOLE))));
        texts.add(hart.has(Extension.C) ? "c.ebreak" : "li t3, next@; jalr zero, 2(t3)");
        return Arbitraries.of(texts).map(text -> Snippet.of("%s", text));
    }

    /** Changes of mode, what each mode may not do, and delegation. */
    static Arbitrary<Snippet> inSomeMode() {
        Arbitrary<Snippet> attempt = Arbitraries.of(
                        "csrrs a0, sscratch, zero",
                        "csrrs a0, mscratch, zero",
                        "csrrs a0, sstatus, zero",
                        "csrrs a0, satp, zero",
                        "sfence.vma zero, zero",
                        "li t3, next@; csrrw zero, sepc, t3; sret",
                        "enter user; sret",
                        "enter supervisor; mret")
                .map(Snippet::of);
        Arbitrary<Snippet> delegation = Combinators.combine(RandomChoices.bits(), RandomChoices.privilege())
                .as((bits, mode) -> PrivilegedSnippets.asMachine(
                        "li t3, %s; csrrw zero, medeleg, t3".formatted(Snippet.word(bits & DELEGABLE)), mode));
        Arbitrary<Snippet> guard = Combinators.combine(
                        Arbitraries.of(Status.TVM, Status.TSR),
                        Arbitraries.of("csrrs", "csrrc"),
                        RandomChoices.privilege())
                .as((field, op, mode) -> PrivilegedSnippets.asMachine(
                        "li t3, %s; %s zero, mstatus, t3".formatted(Snippet.word(field.mask()), op), mode));
        return RandomChoices.weighted(
                Tuple.of(6, attempt),
                Tuple.of(3, PrivilegedSnippets.enter()),
                Tuple.of(2, delegation),
                Tuple.of(1, guard));
    }

    /** Raises some of the supervisor's interrupts through mip, and gives the hart time to take them. */
    static Arbitrary<Snippet> interrupt() {
        Arbitrary<Long> some = RandomChoices.bits().map(bits -> bits & SUPERVISOR_INTERRUPTS);
        String calm = "enter machine; csrrw zero, mie, zero; csrrw zero, mip, zero";
        Arbitrary<Snippet> raised = Combinators.combine(
                        some, some, some, Arbitraries.of(0, 2, 8, 10), RandomChoices.privilege())
                .as((delegated, pending, enabled, status, mode) -> Snippet.of(
                        "%s; csrrsi zero, mstatus, %s; csrrsi zero, sstatus, %s; li t3, %s; csrrw zero, mideleg, t3;"
                                + " li t3, %s; csrrw zero, mie, t3; li t3, %s; csrrs zero, mip, t3;"
                                + " %sli t3, 10; wait@: addi t3, t3, -1; blt zero, t3, wait@; %s",
                        DISABLE,
                        status,
                        status & Status.SIE.mask(),
                        delegated,
                        enabled,
                        pending,
                        mode == Privilege.MACHINE ? "" : "enter " + mode + "; ",
                        calm));
        // The interrupt is pending and cannot be taken, so wfi returns at once.
        Arbitrary<Snippet> awaited = Arbitraries.of("", "enter supervisor; ")
                .map(enter -> Snippet.of(
                        "%s; csrrwi zero, mideleg, 2; csrrwi zero, mie, 2; csrrsi zero, mip, 2; %swfi; %s",
                        DISABLE, enter, calm));
        return RandomChoices.weighted(Tuple.of(8, raised), Tuple.of(1, awaited));
    }
}
