package tandem.difftest.fuzz.targets.isa;

import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Unsupported;

/** Snippets that use CSRs, change privilege, and raise traps and interrupts. None can disable the runtime. */
final class PrivilegedSnippets {
    /** These would turn on the hypervisor or 32-bit mode, or translate the runtime's own accesses. */
    private static final long SPARED_STATUS = Status.maskOf(Status.UXL, Status.SXL, Status.MPV, Status.MPRV);

    /** The runtime is called by a supervisor's ecall. */
    private static final long SPARED_CAUSES = Cause.SUPERVISOR_ECALL.bit();

    private static final long KNOWN_INTERRUPTS = 0xaaa;
    private static final long LATE = 1L << 50;

    private PrivilegedSnippets() {}

    static Arbitrary<Snippet> enter() {
        return RandomChoices.privilege().map(mode -> Snippet.of("enter %s", mode));
    }

    /** In the mode of the moment, or in machine mode and then on to another. */
    static Arbitrary<Snippet> csr() {
        Arbitrary<Integer> known = RandomChoices.oneOf(Csr.ALL.stream()
                .map(csr -> Arbitraries.of(csr.numbers().boxed().toList()))
                .toList());
        Arbitrary<Integer> number = RandomChoices.weighted(
                Tuple.of(10, known),
                Tuple.of(
                        8,
                        Arbitraries.of(
                                        Csr.MSTATUS,
                                        Csr.MSTATUS,
                                        Csr.SSTATUS,
                                        Csr.MEDELEG,
                                        Csr.MIDELEG,
                                        Csr.MIE,
                                        Csr.MIP,
                                        Csr.FRM,
                                        Csr.FFLAGS,
                                        Csr.MCOUNTEREN,
                                        Csr.SCOUNTEREN,
                                        Csr.MENVCFG)
                                .map(Csr::number)),
                Tuple.of(1, RandomChoices.between(0, 0xfff).map(Long::intValue)));
        Arbitrary<Instruction> instruction =
                RandomChoices.oneOf(Stream.of(Op.CSRRW, Op.CSRRS, Op.CSRRC, Op.CSRRWI, Op.CSRRSI, Op.CSRRCI)
                        .map(InstructionSnippets::encoding)
                        .toList());
        Arbitrary<Instruction> use = Combinators.combine(instruction, number)
                .as((i, csr) -> Instruction.decode((i.bits() & 0xf_ffff) | (csr << 20)))
                .filter(i -> Unsupported.of(i.bits()).isEmpty());
        return Combinators.combine(use, Operands.integer(), RandomChoices.privilege(), RandomChoices.chance(50))
                .as((i, value, mode, anywhere) ->
                        anywhere ? Snippet.of("%s", csr(i, value)) : asMachine(csr(i, value), mode));
    }

    private static String csr(Instruction i, long value) {
        Csr csr = Csr.byNumber((int) i.immediate()).orElse(Csr.MSCRATCH);
        String rd = Register.name(i.rd());
        if (csr == Csr.MTVEC || csr == Csr.STVEC || csr == Csr.PMPADDR14 || csr == Csr.MHPMEVENT) {
            return "li t3, %1$s; csrrw t4, %2$s, t3; csrrw %3$s, %2$s, t4"
                    .formatted(Snippet.word(value), Csr.describe((int) i.immediate()), rd);
        } else if (csr.isPmp() || ((csr == Csr.SATP || csr == Csr.STIMECMP) && i.op() != Op.CSRRW)) {
            return "csrrs %s, %s, zero".formatted(rd, csr);
        }
        long safe = switch (csr) {
            case MSTATUS, SSTATUS -> value & ~SPARED_STATUS;
            case MEDELEG -> value & ~SPARED_CAUSES;
            case MIP, SIP -> value & KNOWN_INTERRUPTS;
            case SATP -> satp(value);
            // A timer that fired later would interrupt another program.
            case STIMECMP -> (value & 1) == 0 ? 0 : value | LATE;
            default -> value;
        };
        // The hypervisor's software interrupt is within reach of an immediate.
        boolean isUnsafe = csr == Csr.MIP && !i.readsRs1() && (i.rs1() & ~KNOWN_INTERRUPTS) != 0;
        return isUnsafe
                ? "csrrsi %s, mip, 2".formatted(rd)
                : (i.readsRs1() ? InstructionSnippets.set(i.rs1(), safe) : "") + Disassembler.text(i.bits(), 0);
    }

    /** Any mode, and any address space number. */
    private static long satp(long value) {
        long ours = Paging.satp(ProgramMemory.ROOT) | (value & (0xffffL << 44));
        return (value & 1) == 0 || Paging.isEnabled(value) ? ours : value;
    }

    static Snippet asMachine(String text, Privilege then) {
        return Snippet.of("enter machine; %s%s", text, then == Privilege.MACHINE ? "" : "; enter " + then);
    }

    static Arbitrary<Snippet> system() {
        return Arbitraries.of(
                        "ecall",
                        "ebreak",
                        "c.ebreak",
                        "sfence.vma zero, zero",
                        "sfence.vma a0, a1",
                        "wrs.nto",
                        "wrs.sto",
                        "li t3, next@; csrrw zero, sepc, t3; sret",
                        "li t3, next@; csrrw zero, mepc, t3; mret",
                        "li t3, 1; csrrs zero, mtvec, t3; csrrs zero, stvec, t3",
                        "enter machine; li t3, 0x2000; csrrs zero, mstatus, t3",
                        "enter user; sret",
                        // What QEMU 10.0 reports for this mret is known only just after another exception.
                        "enter supervisor; li s10, over@; .word 0xffffffff; over@: li s10, next@; mret",
                        "enter machine; li t3, 0x20000; csrrs zero, mstatus, t3; li t3, done@; csrrw zero, mepc, t3;"
                                + " addi s10, t3, 0; mret; done@: enter machine",
                        "enter machine; li t3, 0x20000; csrrs zero, mstatus, t3; li t3, done@; csrrw zero, sepc, t3;"
                                + " addi s10, t3, 0; sret; done@: enter machine")
                .map(Snippet::of);
    }

    /** Leaves machine mode with no PMP rule. */
    static Arbitrary<Snippet> withoutRules() {
        return Arbitraries.just(Snippet.of("enter machine; csrrw a0, pmpcfg0, zero; csrrw a1, pmpcfg2, zero; li"
                + " t3, 0x1800; csrrc zero, mstatus, t3;"
                + " csrrs t3, pmpcfg0, zero; csrrs t4, pmpcfg2, zero; or t3, t3, t4; li s10, back@;"
                + " bne t3, zero, back@; mret; back@: csrrw zero, pmpcfg0, a0; csrrw zero, pmpcfg2, a1"));
    }

    static Arbitrary<Snippet> interrupt() {
        Arbitrary<String> raise = Arbitraries.of(
                "li t3, 0x2000000; li t4, 1; sw t4, 0(t3)",
                "li t3, 0x2004000; sd zero, 0(t3)",
                // The UART's interrupt for an empty transmitter, through the PLIC.
                "li t3, 0xc000028; li t4, 1; sw t4, 0(t3); li t3, 0xc002000; li t4, 0x400; sw t4, 0(t3);"
                        + " li t3, 0x10000001; li t4, 2; sb t4, 0(t3)",
                "csrrsi zero, mip, 2",
                "li t3, 0x220; csrrs zero, mip, t3");
        Arbitrary<Snippet> raised = Combinators.combine(raise, RandomChoices.bits(), RandomChoices.privilege())
                .as((text, enabled, mode) -> asMachine(
                        "%s; li t3, %s; csrrs zero, mie, t3".formatted(text, Snippet.word(enabled & KNOWN_INTERRUPTS)),
                        mode));
        // The interrupt is pending and cannot be taken, but in user mode, where wfi is illegal. QEMU 10.0
        // gets its epc wrong if it ends a page.
        Arbitrary<Snippet> awaited = RandomChoices.privilege()
                .map(mode -> Snippet.of(
                        "enter machine; csrrci zero, mstatus, 10; csrrsi zero, mideleg, 2; csrrwi zero, mie, 2;"
                                + " csrrsi zero, mip, 2; enter %s; %sjal zero, wait@; .balign 8; wait@: wfi",
                        mode, mode == Privilege.USER ? "enter machine; csrrwi zero, mie, 0; enter user; " : ""));
        return RandomChoices.weighted(Tuple.of(3, raised), Tuple.of(1, awaited));
    }
}
