package tandem.emulator.isa;

import static tandem.emulator.isa.Field.NONE;
import static tandem.emulator.isa.Field.bits;
import static tandem.emulator.isa.Field.fixed;
import static tandem.emulator.isa.Field.floatRegister;
import static tandem.emulator.isa.Field.popularRegister;
import static tandem.emulator.isa.Field.register;

import java.util.List;

/**
 * The operands of an instruction: how they are written, and where rd, rs1, rs2 and the immediate lie.
 *
 * <p>In the syntax, {@code d}, {@code s} and {@code t} are rd, rs1 and rs2. The immediate is {@code i} as a number,
 * {@code u} as an upper immediate, {@code p} as an offset from the pc and {@code c} as a CSR. {@code z} is the number
 * in the rs1 field, {@code r} is rs3 and {@code m} the rounding mode.
 */
public enum Format {
    BARE("", NONE, NONE, NONE, NONE),
    R("d, s, t", register(11), register(19), register(24), NONE),
    I("d, s, i", register(11), register(19), NONE, bits("11:0@31").signed()),
    UNARY("d, s", register(11), register(19), NONE, NONE),
    SHIFT("d, s, i", register(11), register(19), NONE, bits("5:0@25")),
    SHIFT_WORD("d, s, i", register(11), register(19), NONE, bits("4:0@24")),
    OFFSET("d, i(s)", register(11), register(19), NONE, bits("11:0@31").signed()),
    S("t, i(s)", NONE, register(19), register(24), bits("11:5@31", "4:0@11").signed()),
    B(
            "s, t, p",
            NONE,
            register(19),
            register(24),
            bits("12|10:5@31", "4:1|11@11").signed()),
    U("d, u", register(11), NONE, NONE, bits("31:12@31").signed()),
    J("d, p", register(11), NONE, NONE, bits("20|10:1|11|19:12@31").signed()),
    RESERVE("d, (s)", register(11), register(19), NONE, NONE),
    AMO("d, t, (s)", register(11), register(19), register(24), NONE),
    CSR("d, c, s", register(11), register(19), NONE, bits("11:0@31")),
    CSR_IMMEDIATE("d, c, z", register(11), register(19), NONE, bits("11:0@31")),
    SFENCE("s, t", NONE, register(19), register(24), NONE),

    BLOCK("(s)", NONE, register(19), NONE, NONE),

    FLOAT_CONSTANT("d, z", floatRegister(11), register(19), NONE, NONE),
    FLOAT_OFFSET("d, i(s)", floatRegister(11), register(19), NONE, OFFSET.immediate),
    FLOAT_S("t, i(s)", NONE, register(19), floatRegister(24), S.immediate),
    FUSED("d, s, t, r, m", floatRegister(11), floatRegister(19), floatRegister(24), NONE),
    ROUNDED("d, s, t, m", floatRegister(11), floatRegister(19), floatRegister(24), NONE),
    ROUNDED_UNARY("d, s, m", floatRegister(11), floatRegister(19), NONE, NONE),
    EXACT("d, s, t", floatRegister(11), floatRegister(19), floatRegister(24), NONE),
    COMPARE("d, s, t", register(11), floatRegister(19), floatRegister(24), NONE),
    CONVERT_OUT("d, s, m", register(11), floatRegister(19), NONE, NONE),
    CONVERT_IN("d, s, m", floatRegister(11), register(19), NONE, NONE),
    MOVE_OUT("d, s", register(11), floatRegister(19), NONE, NONE),
    MOVE_IN("d, s", floatRegister(11), register(19), NONE, NONE),

    CIW("d, s, i", popularRegister(4), fixed(2), NONE, bits("5:4|9:6|2|3@12").nonZero()),
    CL_WORD("d, i(s)", popularRegister(4), popularRegister(9), NONE, bits("5:3@12", "2|6@6")),
    CL_DOUBLE("d, i(s)", popularRegister(4), popularRegister(9), NONE, bits("5:3@12", "7:6@6")),
    CS_WORD("t, i(s)", NONE, popularRegister(9), popularRegister(4), bits("5:3@12", "2|6@6")),
    CS_DOUBLE("t, i(s)", NONE, popularRegister(9), popularRegister(4), bits("5:3@12", "7:6@6")),
    CL_FLOAT("d, i(s)", popularRegister(4).floating(), popularRegister(9), NONE, CL_DOUBLE.immediate),
    CS_FLOAT("t, i(s)", NONE, popularRegister(9), popularRegister(4).floating(), CS_DOUBLE.immediate),
    CI("d, i", register(11), register(11), NONE, bits("5@12", "4:0@6").signed()),
    CI_WORD(
            "d, i",
            register(11).nonZero(),
            register(11),
            NONE,
            bits("5@12", "4:0@6").signed()),
    CI_CONSTANT("d, i", register(11), NONE, NONE, bits("5@12", "4:0@6").signed()),
    CI_UPPER("d, u", register(11), NONE, NONE, bits("17@12", "16:12@6").signed().nonZero()),
    CI_STACK(
            "d, i",
            fixed(2),
            fixed(2),
            NONE,
            bits("9@12", "4|6|8:7|5@6").signed().nonZero()),
    CI_SHIFT("d, i", register(11), register(11), NONE, bits("5@12", "4:0@6")),
    CI_LOAD_WORD("d, i(s)", register(11).nonZero(), fixed(2), NONE, bits("5@12", "4:2|7:6@6")),
    CI_LOAD_DOUBLE("d, i(s)", register(11).nonZero(), fixed(2), NONE, bits("5@12", "4:3|8:6@6")),
    CSS_WORD("t, i(s)", NONE, fixed(2), register(6), bits("5:2|7:6@12")),
    CSS_DOUBLE("t, i(s)", NONE, fixed(2), register(6), bits("5:3|8:6@12")),
    CI_LOAD_FLOAT("d, i(s)", floatRegister(11), fixed(2), NONE, CI_LOAD_DOUBLE.immediate),
    CSS_FLOAT("t, i(s)", NONE, fixed(2), floatRegister(6), CSS_DOUBLE.immediate),
    CB_SHIFT("d, i", popularRegister(9), popularRegister(9), NONE, bits("5@12", "4:0@6")),
    CB_AND(
            "d, i",
            popularRegister(9),
            popularRegister(9),
            NONE,
            bits("5@12", "4:0@6").signed()),
    CB("s, p", NONE, popularRegister(9), NONE, bits("8|4:3@12", "7:6|2:1|5@6").signed()),
    CA("d, t", popularRegister(9), popularRegister(9), popularRegister(4), NONE),
    CJ("p", NONE, NONE, NONE, bits("11|4|9:8|10|6|7|3:1|5@12").signed()),
    CR_JUMP("s", NONE, register(11).nonZero(), NONE, NONE),
    CR_CALL("s", fixed(1), register(11).nonZero(), NONE, NONE),
    CR_MOVE("d, t", register(11), NONE, register(6).nonZero(), NONE),
    CR("d, t", register(11), register(11), register(6).nonZero(), NONE);

    /** By their codes. Two are reserved, and have no name. */
    static final List<String> ROUNDING_MODES = List.of("rne", "rtz", "rdn", "rup", "rmm", "5", "6", "dyn");

    final String syntax;

    /** The letters of the syntax. */
    final String operands;

    final Field rd;
    final Field rs1;
    final Field rs2;
    final Field immediate;
    final Field rs3;
    final Field rounding;

    Format(String syntax, Field rd, Field rs1, Field rs2, Field immediate) {
        this.syntax = syntax;
        this.operands = syntax.replaceAll("[^a-z]", "");
        this.rd = rd;
        this.rs1 = rs1;
        this.rs2 = rs2;
        this.immediate = immediate;
        this.rs3 = syntax.contains("r") ? floatRegister(31) : NONE;
        this.rounding = syntax.contains("m") ? bits("2:0@14") : NONE;
    }

    /** False where an operand has a value that the specification reserves. */
    boolean accepts(int bits) {
        return rd.accepts(bits) && rs1.accepts(bits) && rs2.accepts(bits) && immediate.accepts(bits);
    }

    /** Whether the instruction has a second source register. */
    public boolean hasRs2() {
        return !rs2.equals(NONE);
    }
}
