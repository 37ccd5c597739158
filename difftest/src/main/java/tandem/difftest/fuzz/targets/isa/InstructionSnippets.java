package tandem.difftest.fuzz.targets.isa;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import tandem.emulator.floating.Precision;
import tandem.emulator.hart.CacheBlocks;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Unsupported;

/** Snippets for the unprivileged instructions, made from the rows of the emulator's table. */
final class InstructionSnippets {
    static final Predicate<Op> ALL = op -> true;

    /** From here up the integer registers are the runtime's, but for t3 and t4, which snippets use for scratch. */
    private static final int FIRST_RESERVED = Register.number("s10");

    private static final int LONGEST_SHORT_BRANCH = 240;

    private InstructionSnippets() {}

    /** Any encoding of the row that spares the runtime's registers. */
    static Arbitrary<Instruction> encoding(Op op) {
        return RandomChoices.bits()
                .map(bits -> Instruction.decode(op.match() | (bits.intValue() & ~op.mask())))
                .filter(i -> i.op() == op && isFree(i.rd()) && isFree(i.rs1()) && isFree(i.rs2()) && !isAbsolute(i));
    }

    /** An address near zero could be mapped onto the runtime. */
    private static boolean isAbsolute(Instruction i) {
        return i.rs1() == 0
                && (i.kind() == Kind.JUMP_REGISTER
                        || i.kind() == Kind.CACHE_BLOCK
                        || (i.size() > 0 && i.kind() != Kind.FLOAT));
    }

    private static boolean isFree(int register) {
        return register < FIRST_RESERVED || Register.isFloat(register);
    }

    /** Each wanted row of these kinds as often as any other. */
    private static Arbitrary<Snippet> each(
            Predicate<Op> wanted, Function<Op, Arbitrary<Snippet>> snippets, Kind... kinds) {
        return RandomChoices.oneOf(rows(kinds).filter(wanted).map(snippets).toList());
    }

    static Stream<Op> rows(Kind... kinds) {
        return Arrays.stream(Op.values())
                .filter(op -> List.of(kinds).contains(op.behaviour().kind()));
    }

    static Arbitrary<Snippet> computation(Predicate<Op> wanted) {
        return each(
                wanted,
                op -> withOperands(op).map(use -> Snippet.of("%s%s", use.setUp, use.text())),
                Kind.COMPUTE,
                Kind.COUNT_ZEROS_OF_WORD,
                Kind.ADD_TO_PC,
                Kind.FLOAT,
                Kind.FENCE);
    }

    /** Flags stay set, and an old one would hide a new one. */
    static Arbitrary<Snippet> floatingPoint(Predicate<Op> wanted) {
        return each(
                wanted,
                op -> withOperands(op).map(use -> Snippet.of("csrrwi zero, fflags, 0; %s%s", use.setUp, use.text())),
                Kind.FLOAT);
    }

    /** An instruction, and the code that gives it its operands. */
    private record Use(Instruction instruction, String setUp) {
        String text() {
            return Disassembler.text(instruction.bits(), 0);
        }
    }

    static Precision operandPrecision(Op op) {
        return op == Op.FCVT_S_D
                ? Precision.DOUBLE
                : op == Op.FCVT_D_S
                        ? Precision.SINGLE
                        : Precision.ofSize(op.behaviour().size());
    }

    /** Some take whatever earlier snippets have left in their registers. */
    private static Arbitrary<Use> withOperands(Op op) {
        return Combinators.combine(
                        encoding(op),
                        Operands.integer(),
                        Operands.integer(),
                        Operands.floats(operandPrecision(op)),
                        RandomChoices.chance(85))
                .as((i, a, b, floats, fresh) -> new Use(
                        i,
                        !fresh
                                ? ""
                                : (i.size() > 0 && i.kind() != Kind.FLOAT
                                                ? ""
                                                : i.readsRs1() ? set(i.rs1(), a, floats.get(0)) : "")
                                        + set(i.rs2(), b, floats.get(1))
                                        + set(i.rs3(), 0, floats.get(2))));
    }

    private static String set(int register, long integer, long floating) {
        if (Register.isFloat(register)) {
            return "li t3, %s; fmv.d.x %s, t3; ".formatted(Snippet.word(floating), Register.name(register));
        }
        return set(register, integer);
    }

    static String set(int register, long value) {
        return register == 0 ? "" : "li %s, %s; ".formatted(Register.name(register), Snippet.word(value));
    }

    static Arbitrary<Snippet> access() {
        return access(ALL, ProgramMemory::dataAddress, RandomChoices.between(0, 7));
    }

    /** Here an sc always follows an lr of its own bytes, since a hart may reserve more than those. */
    static Arbitrary<Snippet> access(Predicate<Op> wanted, IntFunction<Arbitrary<Long>> addressForSize) {
        return access(wanted, addressForSize, Arbitraries.just(7L));
    }

    private static Arbitrary<Snippet> access(
            Predicate<Op> wanted, IntFunction<Arbitrary<Long>> addressForSize, Arbitrary<Long> reservation) {
        return each(
                wanted,
                op -> Combinators.combine(
                                withOperands(op),
                                addressForSize.apply(op.behaviour().size()),
                                reservation)
                        .as(InstructionSnippets::access),
                Kind.LOAD,
                Kind.LOAD_UNSIGNED,
                Kind.STORE,
                Kind.FLOAT_LOAD,
                Kind.FLOAT_STORE,
                Kind.ATOMIC,
                Kind.LOAD_RESERVED,
                Kind.STORE_CONDITIONAL);
    }

    /** With rights that mostly allow it. The block is then loaded, which has all of it compared. */
    static Arbitrary<Snippet> cacheBlock() {
        return each(
                ALL,
                op -> Combinators.combine(
                                encoding(op),
                                ProgramMemory.dataAddress(1),
                                RandomChoices.bits(),
                                RandomChoices.privilege())
                        .as(InstructionSnippets::cacheBlock),
                Kind.CACHE_BLOCK);
    }

    private static Snippet cacheBlock(Instruction i, long address, long rights, Privilege mode) {
        String loads = IntStream.range(0, CacheBlocks.BYTES / Long.BYTES)
                .mapToObj(word -> "; ld t4, %d(t3)".formatted(Long.BYTES * word))
                .collect(Collectors.joining());
        return Snippet.of(
                "enter machine; li t3, 0xf0; csrrc zero, menvcfg, t3; li t3, %s; csrrs zero, menvcfg, t3;"
                        + " li t3, %s; csrrw zero, senvcfg, t3; enter %s; %s%s; li t3, %s%s",
                (rights | (rights >>> 8)) & 0xf0,
                ((rights >>> 16) | (rights >>> 24)) & 0xf0,
                mode,
                set(i.rs1(), address),
                Disassembler.text(i.bits(), 0),
                address & -CacheBlocks.BYTES,
                loads);
    }

    private static Snippet access(Use use, long address, long variety) {
        Instruction i = use.instruction;
        String base = Register.name(i.rs1());
        String before = i.kind() != Kind.STORE_CONDITIONAL
                ? ""
                : switch ((int) variety) {
                    case 0 -> "";
                    case 1 -> "lr.w t3, (%1$s); ";
                    case 2 -> "lr.d t3, (%1$s); xori t3, t3, 1; sd t3, 0(%1$s); ";
                    case 3 -> "addi t4, %1$s, 8; lr.d t3, (t4); ";
                    default -> i.size() == 4 ? "lr.w t3, (%1$s); " : "lr.d t3, (%1$s); ";
                };
        return Snippet.of(
                        "%s%s%s%s",
                        use.setUp, set(i.rs1(), address - i.immediate()), before.formatted(base), use.text())
                .accessing(address, i.size());
    }

    /** Forwards and backwards, over zeros, which are illegal. Each target is a multiple of {@code alignment}. */
    static Arbitrary<Snippet> transfer(Predicate<Op> wanted, int alignment) {
        return each(
                wanted,
                op -> Combinators.combine(withOperands(op), RandomChoices.between(0, 2000), RandomChoices.chance(50))
                        .as((use, distance, backwards) -> transfer(use, distance, backwards, alignment)),
                Kind.BRANCH,
                Kind.JUMP,
                Kind.JUMP_REGISTER);
    }

    private static Snippet transfer(Use use, long distance, boolean backwards, int alignment) {
        Instruction i = use.instruction;
        String jump = use.setUp + use.text().replaceFirst("0x\\p{XDigit}+$", "target@");
        if (i.kind() == Kind.JUMP_REGISTER) {
            // Bit 0 of the sum is dropped.
            jump = "li t3, target@; li t4, %d; sub %s, t3, t4; %s"
                    .formatted(i.immediate() - distance % 2, Register.name(i.rs1()), use.text());
        }
        long gap = (i.length() == 2 ? distance % (LONGEST_SHORT_BRANCH / 2) : distance) & -alignment;
        return backwards
                ? Snippet.of("jal zero, from@; target@: jal zero, next@; .zero %s; from@: %s", gap, jump)
                : Snippet.of("%s; jal zero, next@; .zero %s; target@:", jump, gap);
    }

    /** Words that are no instruction, most of them one bit away from one, and fences with any operands. */
    static Arbitrary<Snippet> illegal() {
        return Combinators.combine(Arbitraries.of(Op.class), RandomChoices.bits(), RandomChoices.between(0, 31))
                .as((op, bits, flipped) ->
                        Instruction.decode((op.match() | (bits.intValue() & ~op.mask())) ^ (1 << flipped)))
                .filter(i -> (i.kind() == Kind.ILLEGAL || i.kind() == Kind.FENCE)
                        && Unsupported.of(i.bits()).isEmpty())
                .map(i -> Snippet.of(i.length() == 2 ? ".half %s" : ".word %s", Integer.toUnsignedLong(i.bits())));
    }

    /** A loop that changes its own first instruction. */
    static Arbitrary<Snippet> rewrite() {
        return encoding(Op.ADDI)
                .map(i -> Snippet.of(
                        "li a0, 2; again@: xori a1, a1, 1; li t3, again@; li t4, %s; sw t4, 0(t3); fence.i;"
                                + " andi a0, a0, 3; srli a0, a0, 1; bne a0, zero, again@",
                        Integer.toUnsignedLong(i.rd() == Register.A0 ? Op.ADDI.match() : i.bits())));
    }
}
