package tandem.difftest.fuzz.targets.isa;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import tandem.emulator.floating.Precision;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;

/** Every computing instruction of a family, on each row of a table of operands: many cases for little code. */
final class TableSnippets {
    private static final int ROWS = 32;

    /** a3 = op(a0, a1, a2) in either kind of register, with the dynamic rounding mode. */
    private static final int OPERANDS = 13 << 7 | 7 << 12 | 10 << 15 | 11 << 20 | 12 << 27;

    private TableSnippets() {}

    static Arbitrary<Snippet> any(Profile profile) {
        return RandomChoices.oneOf(
                List.of(integers(), floats(Precision.SINGLE, profile), floats(Precision.DOUBLE, profile)));
    }

    private static Arbitrary<Snippet> integers() {
        String computations = full(InstructionSnippets.rows(Kind.COMPUTE, Kind.COUNT_ZEROS_OF_WORD))
                .map(op -> text(op) + "; ")
                .collect(Collectors.joining());
        String branches = full(InstructionSnippets.rows(Kind.BRANCH))
                .map(op -> "%1$s a0, a1, %1$s@; addi a4, a4, 1; %1$s@: slli a4, a4, 1; ".formatted(op.mnemonic()))
                .collect(Collectors.joining());
        Arbitrary<List<Long>> row = Combinators.combine(
                        Operands.integer(), Operands.integer(), RandomChoices.chance(10))
                .as((a, b, areEqual) -> List.of(a, areEqual ? a : b));
        return table(row, "", "ld a0, 0(t3); ld a1, 8(t3); " + computations + branches, "");
    }

    /** Under each rounding mode, and with the flags cleared after each instruction. */
    private static Arbitrary<Snippet> floats(Precision format, Profile profile) {
        String operations = InstructionSnippets.rows(Kind.FLOAT)
                .filter(op -> InstructionSnippets.operandPrecision(op) == format && Equipment.has(profile, op))
                .map(op -> text(op) + "; csrrwi zero, fflags, 0; ")
                .collect(Collectors.joining());
        Arbitrary<List<Long>> row = Combinators.combine(Operands.floats(format), Operands.integer())
                .as((floats, integer) -> List.of(floats.get(0), floats.get(1), floats.get(2), integer));
        return table(
                row,
                "li a6, 5; mode@: addi a6, a6, -1; csrrw zero, frm, a6; ",
                "fld fa0, 0(t3); fld fa1, 8(t3); fld fa2, 16(t3); ld a0, 24(t3); " + operations,
                "; bne a6, zero, mode@");
    }

    private static Stream<Op> full(Stream<Op> rows) {
        return rows.filter(op -> !Instruction.isCompressed(op.match()));
    }

    private static String text(Op op) {
        return Disassembler.text(op.match() | (OPERANDS & ~op.mask()), 0);
    }

    private static Arbitrary<Snippet> table(Arbitrary<List<Long>> row, String before, String each, String after) {
        return row.list()
                .ofSize(ROWS)
                .map(rows -> Snippet.of(
                        "jal zero, end@; .balign 8; table@: %send@: %sli t3, table@; li a5, end@;"
                                + " row@: %saddi t3, t3, %s; bne t3, a5, row@%s",
                        rows.stream()
                                .flatMap(List::stream)
                                .map(value -> ".word %s; .word %s; "
                                        .formatted(Hex.of(value & 0xffff_ffffL), Hex.of(value >>> 32)))
                                .collect(Collectors.joining()),
                        before,
                        each,
                        Long.BYTES * rows.get(0).size(),
                        after));
    }
}
