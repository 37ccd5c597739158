package tandem.difftest.fuzz.targets.isa;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;

/**
 * Loops of random instructions that go round until they are translated, and for a while after. t4 counts the rounds, t5
 * gathers every result, t3 points into the data, and t6 is scratch. The ecall at the end has the registers compared.
 */
final class LoopSnippets {
    /** The translator watches about half as many before it takes over. */
    private static final int INSTRUCTIONS = 10_000;

    private static final int FEWEST_ROUNDS = 120;
    private static final String MIX = "li t6, 0x2545f491; mul t5, t5, t6; srli t6, t5, 29; xor t5, t5, t6";

    private static final int ADDI_T5 = ByteBuffer.wrap(Assembler.assemble(0, "addi t5, t5, 0"))
            .order(ByteOrder.LITTLE_ENDIAN)
            .getInt();

    /** Sets t6 in the last round alone, for what translated code must leave to the interpreter. */
    private static final String IS_LAST = "sltiu t6, t4, 2";

    /** Part of a loop's body, and any function that it calls. A {@code $} makes a label local to it. */
    private record Part(String code, String function) {
        static Part of(String format, Object... arguments) {
            return new Part(Snippet.of(format, arguments).text(), "");
        }
    }

    private LoopSnippets() {}

    static Arbitrary<Snippet> any() {
        Arbitrary<Part> part = RandomChoices.weighted(
                Tuple.of(12, computation()),
                Tuple.of(12, access()),
                Tuple.of(5, branch()),
                Tuple.of(4, call()),
                Tuple.of(3, status()),
                Tuple.of(3, change()));
        Arbitrary<List<Part>> body = RandomChoices.weighted(
                Tuple.of(8, part.list().ofMinSize(2).ofMaxSize(8)),
                Tuple.of(1, part.list().ofMinSize(40).ofMaxSize(120)));
        return Combinators.combine(
                        DataView.any(),
                        RandomChoices.between(1, ProgramMemory.DATA_PAGES - 1),
                        Operands.integer(),
                        body)
                .as((view, page, seed, parts) -> loop(view, view.base() + page * Paging.PAGE_SIZE, seed, parts));
    }

    private static Snippet loop(DataView view, long boundary, long seed, List<Part> parts) {
        StringBuilder body = new StringBuilder();
        StringBuilder functions = new StringBuilder();
        for (int i = 0; i < parts.size(); i++) {
            body.append(parts.get(i).code.replace("$", i + "_@")).append("; ");
            functions.append(parts.get(i).function.replace("$", i + "_@"));
        }
        long length = body.chars().filter(letter -> letter == ';').count() + 10;
        return Snippet.of(
                        "%sli t5, %s; li t4, %d; round@: %s; andi t3, t5, 0x78; li t6, %s; add t3, t3, t6; %s"
                                + "addi t4, t4, -1; beq t4, zero, done@; jal zero, round@; done@: ecall%s",
                        view.setUp(),
                        seed | 1,
                        (int) Math.max(FEWEST_ROUNDS, INSTRUCTIONS / length),
                        MIX,
                        boundary - 0x40,
                        body,
                        functions)
                .being(Snippet.Nature.LOOPS);
    }

    private static Arbitrary<Instruction> instruction(Kind... kinds) {
        return RandomChoices.oneOf(InstructionSnippets.rows(kinds)
                .map(InstructionSnippets::encoding)
                .toList());
    }

    /** The instruction with fresh operands, and its result gathered. */
    private static String use(Instruction i, String text) {
        String first = i.size() > 0 || i.rs1() == 0 ? "" : "xor %1$s, %1$s, t5; ".formatted(Register.name(i.rs1()));
        String second =
                i.rs2() == 0 || i.rs2() == i.rs1() ? "" : "sub %1$s, %1$s, t5; ".formatted(Register.name(i.rs2()));
        return first + second + text + (i.rd() == 0 ? "" : "; add t5, t5, " + Register.name(i.rd()));
    }

    private static String use(Instruction i) {
        return use(i, Disassembler.text(i.bits(), 0));
    }

    private static Arbitrary<Part> computation() {
        return RandomChoices.weighted(
                        Tuple.of(12, instruction(Kind.COMPUTE, Kind.COUNT_ZEROS_OF_WORD)),
                        Tuple.of(1, instruction(Kind.ADD_TO_PC, Kind.FENCE)))
                .map(i -> Part.of("%s", use(i)));
    }

    /** Most are so near each other that they can share a lookup. Only an atomic one is ever misaligned. */
    private static Arbitrary<Part> access() {
        Arbitrary<Instruction> instruction = RandomChoices.weighted(
                        Tuple.of(4, instruction(Kind.LOAD, Kind.LOAD_UNSIGNED, Kind.STORE)),
                        Tuple.of(1, instruction(Kind.ATOMIC)))
                .filter(i -> Math.abs(i.immediate()) < 2000);
        Arbitrary<Long> offset = RandomChoices.weighted(
                Tuple.of(5, RandomChoices.between(-40, 40)), Tuple.of(1, RandomChoices.between(-700, 700)));
        return Combinators.combine(instruction, offset, RandomChoices.chance(30))
                .as((i, near, isRare) -> {
                    String base = Register.name(i.rs1());
                    String start = isRare && i.kind() == Kind.ATOMIC
                            ? IS_LAST + "; add %s, t3, t6".formatted(base)
                            : (isRare ? "c.mv %s, t3" : "addi %s, t3, 0").formatted(base);
                    return Part.of(
                            "%1$s; addi %2$s, %2$s, %3$s; addi %2$s, %2$s, %4$s; %5$s",
                            start, base, (int) (near & -i.size()), (int) -i.immediate(), use(i));
                });
    }

    /** Over one instruction: as the operands fall, or with one way taken only in the last round. */
    private static Arbitrary<Part> branch() {
        Arbitrary<String> test = RandomChoices.weighted(
                Tuple.of(3, instruction(Kind.BRANCH).map(i -> use(i).replaceFirst("0x\\p{XDigit}+$", "over\\$"))),
                Tuple.of(
                        2,
                        Arbitraries.of(
                                IS_LAST + "; bne t6, zero, over$",
                                IS_LAST + "; beq t6, zero, over$",
                                "andi t6, t5, 16; bne t6, zero, over$",
                                "jal a0, over$",
                                "li t6, over$; jalr a0, 1(t6)",
                                "andi a0, t5, 4; li t6, over$; sub t6, t6, a0; jalr a1, 0(t6)",
                                IS_LAST + "; slli a0, t6, 2; li t6, over$; sub t6, t6, a0; jalr t6, 0(t6)")));
        return test.map(text -> Part.of("%s; addi t5, t5, 77; over$: add t5, t5, a0", text));
    }

    /** Twice, to a function that may lie in another page, and may call one more. */
    private static Arbitrary<Part> call() {
        Arbitrary<Instruction> work = instruction(Kind.COMPUTE)
                .filter(i -> i.rd() != Register.RA && i.rs1() != Register.RA && i.rs2() != Register.RA);
        return Combinators.combine(work, RandomChoices.chance(15), RandomChoices.chance(30))
                .as((i, isFar, nests) -> new Part(
                        "jal ra, call$; li t6, call$; jalr ra, 0(t6)",
                        "; %scall$: %s; %sleaf$: add t5, t5, ra; jalr zero, 0(ra)"
                                .formatted(
                                        isFar ? ".zero 4096; " : "",
                                        use(i),
                                        nests ? "addi t6, ra, 0; jal ra, leaf$; addi ra, t6, 0; " : "")));
    }

    private static Arbitrary<Part> status() {
        return Arbitraries.of(
                        "csrrs a0, sstatus, zero",
                        "csrrsi a0, sstatus, 2",
                        "csrrci a0, sstatus, 2",
                        "andi a1, t5, 0x122; csrrs a0, sstatus, a1",
                        "andi a1, t5, 0x122; csrrc a0, sstatus, a1",
                        "csrrs a1, sstatus, zero; xori a1, a1, 0x120; csrrw a0, sstatus, a1",
                        IS_LAST + "; slli a1, t6, 18; csrrc a0, sstatus, a1",
                        "csrrw a0, sscratch, t5",
                        "fmv.d.x ft0, t5; fmv.x.w a0, ft0")
                .map(text -> Part.of("%s; add t5, t5, a0", text));
    }

    /** Late in the loop, something that makes its translation stale: other code, mode or mapping. */
    private static Arbitrary<Part> change() {
        Arbitrary<String> patch = Combinators.combine(
                        RandomChoices.between(0, 0x7ff), Arbitraries.of("sw t6, 0", "srli t6, t6, 16; sh t6, 2"))
                .as((addend, store) -> "li a0, patch$; li t6, %s; %s(a0); fence.i"
                        .formatted(Snippet.word(addend << 20 | ADDI_T5), store));
        Arbitrary<String> remap = RandomChoices.between(0, ProgramMemory.DATA_PAGES - 1)
                .map(page -> ("li a0, %s; ld t6, 0(a0); xori t6, t6, 0x400; andi t6, t6, -193;"
                                + " sd t6, 0(a0); sfence.vma zero, zero")
                        .formatted(Snippet.word(ProgramMemory.LEAF_TABLE + 8 * page)));
        Arbitrary<String> change = RandomChoices.weighted(
                Tuple.of(3, patch),
                Tuple.of(1, remap),
                Tuple.of(1, RandomChoices.privilege().map(mode -> "enter " + mode)));
        return Combinators.combine(change, RandomChoices.between(2, FEWEST_ROUNDS / 4))
                .as((text, round) -> Part.of(
                        "addi t6, t4, %s; bne t6, zero, patch$; %s; jal zero, patch$;"
                                + " .balign 4; patch$: addi t5, t5, 1",
                        -round.intValue(), text));
    }
}
