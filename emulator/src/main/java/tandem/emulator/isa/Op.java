package tandem.emulator.isa;

import static tandem.emulator.isa.Behaviour.access;
import static tandem.emulator.isa.Behaviour.atomic;
import static tandem.emulator.isa.Behaviour.branch;
import static tandem.emulator.isa.Behaviour.compute;
import static tandem.emulator.isa.Behaviour.csr;
import static tandem.emulator.isa.Behaviour.just;

import java.util.Locale;
import tandem.emulator.isa.Behaviour.Kind;

/**
 * The instruction set, one row an instruction: its bits, its operands and its behaviour. The decoder takes the first
 * row that matches.
 */
public enum Op {
    // RV64I
    LUI(".................... ..... 0110111", Format.U, compute(Alu::add)),
    AUIPC(".................... ..... 0010111", Format.U, just(Kind.ADD_TO_PC)),
    JAL(".................... ..... 1101111", Format.J, just(Kind.JUMP)),
    JALR("............ ..... 000 ..... 1100111", Format.OFFSET, just(Kind.JUMP_REGISTER)),
    BEQ("....... ..... ..... 000 ..... 1100011", Format.B, branch(Alu::equal)),
    BNE("....... ..... ..... 001 ..... 1100011", Format.B, branch(Alu::notEqual)),
    BLT("....... ..... ..... 100 ..... 1100011", Format.B, branch(Alu::less)),
    BGE("....... ..... ..... 101 ..... 1100011", Format.B, branch(Alu::notLess)),
    BLTU("....... ..... ..... 110 ..... 1100011", Format.B, branch(Alu::lessUnsigned)),
    BGEU("....... ..... ..... 111 ..... 1100011", Format.B, branch(Alu::notLessUnsigned)),
    LB("............ ..... 000 ..... 0000011", Format.OFFSET, access(Kind.LOAD, 1)),
    LH("............ ..... 001 ..... 0000011", Format.OFFSET, access(Kind.LOAD, 2)),
    LW("............ ..... 010 ..... 0000011", Format.OFFSET, access(Kind.LOAD, 4)),
    LD("............ ..... 011 ..... 0000011", Format.OFFSET, access(Kind.LOAD, 8)),
    LBU("............ ..... 100 ..... 0000011", Format.OFFSET, access(Kind.LOAD_UNSIGNED, 1)),
    LHU("............ ..... 101 ..... 0000011", Format.OFFSET, access(Kind.LOAD_UNSIGNED, 2)),
    LWU("............ ..... 110 ..... 0000011", Format.OFFSET, access(Kind.LOAD_UNSIGNED, 4)),
    SB("....... ..... ..... 000 ..... 0100011", Format.S, access(Kind.STORE, 1)),
    SH("....... ..... ..... 001 ..... 0100011", Format.S, access(Kind.STORE, 2)),
    SW("....... ..... ..... 010 ..... 0100011", Format.S, access(Kind.STORE, 4)),
    SD("....... ..... ..... 011 ..... 0100011", Format.S, access(Kind.STORE, 8)),
    ADDI("............ ..... 000 ..... 0010011", Format.I, compute(Alu::add)),
    SLTI("............ ..... 010 ..... 0010011", Format.I, compute(Alu::less)),
    SLTIU("............ ..... 011 ..... 0010011", Format.I, compute(Alu::lessUnsigned)),
    XORI("............ ..... 100 ..... 0010011", Format.I, compute(Alu::xor)),
    ORI("............ ..... 110 ..... 0010011", Format.I, compute(Alu::or)),
    ANDI("............ ..... 111 ..... 0010011", Format.I, compute(Alu::and)),
    SLLI("000000 ...... ..... 001 ..... 0010011", Format.SHIFT, compute(Alu::sll)),
    SRLI("000000 ...... ..... 101 ..... 0010011", Format.SHIFT, compute(Alu::srl)),
    SRAI("010000 ...... ..... 101 ..... 0010011", Format.SHIFT, compute(Alu::sra)),
    ADDIW("............ ..... 000 ..... 0011011", Format.I, compute(Alu::addw)),
    SLLIW("0000000 ..... ..... 001 ..... 0011011", Format.SHIFT_WORD, compute(Alu::sllw)),
    SRLIW("0000000 ..... ..... 101 ..... 0011011", Format.SHIFT_WORD, compute(Alu::srlw)),
    SRAIW("0100000 ..... ..... 101 ..... 0011011", Format.SHIFT_WORD, compute(Alu::sraw)),
    ADD("0000000 ..... ..... 000 ..... 0110011", Format.R, compute(Alu::add)),
    SUB("0100000 ..... ..... 000 ..... 0110011", Format.R, compute(Alu::sub)),
    SLL("0000000 ..... ..... 001 ..... 0110011", Format.R, compute(Alu::sll)),
    SLT("0000000 ..... ..... 010 ..... 0110011", Format.R, compute(Alu::less)),
    SLTU("0000000 ..... ..... 011 ..... 0110011", Format.R, compute(Alu::lessUnsigned)),
    XOR("0000000 ..... ..... 100 ..... 0110011", Format.R, compute(Alu::xor)),
    SRL("0000000 ..... ..... 101 ..... 0110011", Format.R, compute(Alu::srl)),
    SRA("0100000 ..... ..... 101 ..... 0110011", Format.R, compute(Alu::sra)),
    OR("0000000 ..... ..... 110 ..... 0110011", Format.R, compute(Alu::or)),
    AND("0000000 ..... ..... 111 ..... 0110011", Format.R, compute(Alu::and)),
    ADDW("0000000 ..... ..... 000 ..... 0111011", Format.R, compute(Alu::addw)),
    SUBW("0100000 ..... ..... 000 ..... 0111011", Format.R, compute(Alu::subw)),
    SLLW("0000000 ..... ..... 001 ..... 0111011", Format.R, compute(Alu::sllw)),
    SRLW("0000000 ..... ..... 101 ..... 0111011", Format.R, compute(Alu::srlw)),
    SRAW("0100000 ..... ..... 101 ..... 0111011", Format.R, compute(Alu::sraw)),
    FENCE("............ ..... 000 ..... 0001111", Format.BARE, just(Kind.FENCE)),
    ECALL("000000000000 00000 000 00000 1110011", Format.BARE, just(Kind.ECALL)),
    EBREAK("000000000001 00000 000 00000 1110011", Format.BARE, just(Kind.EBREAK)),

    // Zifencei and Zicsr
    FENCE_I("............ ..... 001 ..... 0001111", Format.BARE, just(Kind.FENCE)),
    CSRRW("............ ..... 001 ..... 1110011", Format.CSR, csr(Kind.CSR_SWAP, Alu::second)),
    CSRRS("............ ..... 010 ..... 1110011", Format.CSR, csr(Kind.CSR_MODIFY, Alu::or)),
    CSRRC("............ ..... 011 ..... 1110011", Format.CSR, csr(Kind.CSR_MODIFY, Alu::andNot)),
    CSRRWI("............ ..... 101 ..... 1110011", Format.CSR_IMMEDIATE, csr(Kind.CSR_SWAP, Alu::second)),
    CSRRSI("............ ..... 110 ..... 1110011", Format.CSR_IMMEDIATE, csr(Kind.CSR_MODIFY, Alu::or)),
    CSRRCI("............ ..... 111 ..... 1110011", Format.CSR_IMMEDIATE, csr(Kind.CSR_MODIFY, Alu::andNot)),

    // Privileged
    SRET("000100000010 00000 000 00000 1110011", Format.BARE, just(Kind.SRET)),
    MRET("001100000010 00000 000 00000 1110011", Format.BARE, just(Kind.MRET)),
    WFI("000100000101 00000 000 00000 1110011", Format.BARE, just(Kind.WFI)),
    SFENCE_VMA("0001001 ..... ..... 000 00000 1110011", Format.SFENCE, just(Kind.SFENCE)),

    // M
    MUL("0000001 ..... ..... 000 ..... 0110011", Format.R, compute(Alu::mul)),
    MULH("0000001 ..... ..... 001 ..... 0110011", Format.R, compute(Alu::mulh)),
    MULHSU("0000001 ..... ..... 010 ..... 0110011", Format.R, compute(Alu::mulhsu)),
    MULHU("0000001 ..... ..... 011 ..... 0110011", Format.R, compute(Alu::mulhu)),
    DIV("0000001 ..... ..... 100 ..... 0110011", Format.R, compute(Alu::div)),
    DIVU("0000001 ..... ..... 101 ..... 0110011", Format.R, compute(Alu::divu)),
    REM("0000001 ..... ..... 110 ..... 0110011", Format.R, compute(Alu::rem)),
    REMU("0000001 ..... ..... 111 ..... 0110011", Format.R, compute(Alu::remu)),
    MULW("0000001 ..... ..... 000 ..... 0111011", Format.R, compute(Alu::mulw)),
    DIVW("0000001 ..... ..... 100 ..... 0111011", Format.R, compute(Alu::divw)),
    DIVUW("0000001 ..... ..... 101 ..... 0111011", Format.R, compute(Alu::divuw)),
    REMW("0000001 ..... ..... 110 ..... 0111011", Format.R, compute(Alu::remw)),
    REMUW("0000001 ..... ..... 111 ..... 0111011", Format.R, compute(Alu::remuw)),

    // A
    LR_W("00010.. 00000 ..... 010 ..... 0101111", Format.RESERVE, access(Kind.LOAD_RESERVED, 4)),
    SC_W("00011.. ..... ..... 010 ..... 0101111", Format.AMO, access(Kind.STORE_CONDITIONAL, 4)),
    AMOSWAP_W("00001.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Alu::second)),
    AMOADD_W("00000.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Alu::add)),
    AMOXOR_W("00100.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Alu::xor)),
    AMOAND_W("01100.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Alu::and)),
    AMOOR_W("01000.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Alu::or)),
    AMOMIN_W("10000.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Math::min)),
    AMOMAX_W("10100.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Math::max)),
    AMOMINU_W("11000.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Alu::minu)),
    AMOMAXU_W("11100.. ..... ..... 010 ..... 0101111", Format.AMO, atomic(4, Alu::maxu)),
    LR_D("00010.. 00000 ..... 011 ..... 0101111", Format.RESERVE, access(Kind.LOAD_RESERVED, 8)),
    SC_D("00011.. ..... ..... 011 ..... 0101111", Format.AMO, access(Kind.STORE_CONDITIONAL, 8)),
    AMOSWAP_D("00001.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Alu::second)),
    AMOADD_D("00000.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Alu::add)),
    AMOXOR_D("00100.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Alu::xor)),
    AMOAND_D("01100.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Alu::and)),
    AMOOR_D("01000.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Alu::or)),
    AMOMIN_D("10000.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Math::min)),
    AMOMAX_D("10100.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Math::max)),
    AMOMINU_D("11000.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Alu::minu)),
    AMOMAXU_D("11100.. ..... ..... 011 ..... 0101111", Format.AMO, atomic(8, Alu::maxu)),

    // C: each row names the instruction that it abbreviates
    C_ADDI4SPN("000 ........ ... 00", Format.CIW, ADDI.behaviour),
    C_LW("010 ... ... .. ... 00", Format.CL_WORD, LW.behaviour),
    C_LD("011 ... ... .. ... 00", Format.CL_DOUBLE, LD.behaviour),
    C_SW("110 ... ... .. ... 00", Format.CS_WORD, SW.behaviour),
    C_SD("111 ... ... .. ... 00", Format.CS_DOUBLE, SD.behaviour),
    C_ADDI("000 . ..... ..... 01", Format.CI, ADDI.behaviour),
    C_ADDIW("001 . ..... ..... 01", Format.CI_WORD, ADDIW.behaviour),
    C_LI("010 . ..... ..... 01", Format.CI_CONSTANT, ADDI.behaviour),
    C_ADDI16SP("011 . 00010 ..... 01", Format.CI_STACK, ADDI.behaviour),
    C_LUI("011 . ..... ..... 01", Format.CI_UPPER, LUI.behaviour),
    C_SRLI("100 . 00 ... ..... 01", Format.CB_SHIFT, SRLI.behaviour),
    C_SRAI("100 . 01 ... ..... 01", Format.CB_SHIFT, SRAI.behaviour),
    C_ANDI("100 . 10 ... ..... 01", Format.CB_AND, ANDI.behaviour),
    C_SUB("100 0 11 ... 00 ... 01", Format.CA, SUB.behaviour),
    C_XOR("100 0 11 ... 01 ... 01", Format.CA, XOR.behaviour),
    C_OR("100 0 11 ... 10 ... 01", Format.CA, OR.behaviour),
    C_AND("100 0 11 ... 11 ... 01", Format.CA, AND.behaviour),
    C_SUBW("100 1 11 ... 00 ... 01", Format.CA, SUBW.behaviour),
    C_ADDW("100 1 11 ... 01 ... 01", Format.CA, ADDW.behaviour),
    C_J("101 ........... 01", Format.CJ, JAL.behaviour),
    C_BEQZ("110 ... ... ..... 01", Format.CB, BEQ.behaviour),
    C_BNEZ("111 ... ... ..... 01", Format.CB, BNE.behaviour),
    C_SLLI("000 . ..... ..... 10", Format.CI_SHIFT, SLLI.behaviour),
    C_LWSP("010 . ..... ..... 10", Format.CI_LOAD_WORD, LW.behaviour),
    C_LDSP("011 . ..... ..... 10", Format.CI_LOAD_DOUBLE, LD.behaviour),
    C_JR("100 0 ..... 00000 10", Format.CR_JUMP, JALR.behaviour),
    C_MV("100 0 ..... ..... 10", Format.CR_MOVE, ADD.behaviour),
    C_EBREAK("100 1 00000 00000 10", Format.BARE, EBREAK.behaviour),
    C_JALR("100 1 ..... 00000 10", Format.CR_CALL, JALR.behaviour),
    C_ADD("100 1 ..... ..... 10", Format.CR, ADD.behaviour),
    C_SWSP("110 ...... ..... 10", Format.CSS_WORD, SW.behaviour),
    C_SDSP("111 ...... ..... 10", Format.CSS_DOUBLE, SD.behaviour),

    ILLEGAL("................................", Format.BARE, just(Kind.ILLEGAL));

    private final int mask;
    private final int match;
    private final Format format;
    private final Behaviour behaviour;

    Op(String pattern, Format format, Behaviour behaviour) {
        String bits = pattern.replace(" ", "");
        this.mask = Integer.parseUnsignedInt(bits.replace('0', '1').replace('.', '0'), 2);
        this.match = Integer.parseUnsignedInt(bits.replace('.', '0'), 2);
        this.format = format;
        this.behaviour = behaviour;
    }

    /** The bits that the row fixes. The others hold operands, or are ignored. */
    public int mask() {
        return mask;
    }

    /** The values of the fixed bits. */
    public int match() {
        return match;
    }

    public Format format() {
        return format;
    }

    public Behaviour behaviour() {
        return behaviour;
    }

    public String mnemonic() {
        return name().toLowerCase(Locale.ROOT).replace('_', '.');
    }

    boolean matches(int bits) {
        return (bits & mask) == match && format.accepts(bits);
    }
}
