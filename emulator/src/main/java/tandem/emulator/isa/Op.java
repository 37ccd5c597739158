package tandem.emulator.isa;

import static tandem.emulator.isa.Behaviour.access;
import static tandem.emulator.isa.Behaviour.atomic;
import static tandem.emulator.isa.Behaviour.binary;
import static tandem.emulator.isa.Behaviour.branch;
import static tandem.emulator.isa.Behaviour.compute;
import static tandem.emulator.isa.Behaviour.csr;
import static tandem.emulator.isa.Behaviour.fused;
import static tandem.emulator.isa.Behaviour.just;
import static tandem.emulator.isa.Behaviour.unary;

import java.util.Locale;
import tandem.emulator.floating.Fpu;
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

    // F
    FLW("............ ..... 010 ..... 0000111", Format.FLOAT_OFFSET, access(Kind.FLOAT_LOAD, 4)),
    FSW("....... ..... ..... 010 ..... 0100111", Format.FLOAT_S, access(Kind.FLOAT_STORE, 4)),
    FMADD_S(".....00 ..... ..... ... ..... 1000011", Format.FUSED, fused(4, Fpu::multiplyAdd)),
    FMSUB_S(".....00 ..... ..... ... ..... 1000111", Format.FUSED, fused(4, Fpu::multiplySubtract)),
    FNMSUB_S(".....00 ..... ..... ... ..... 1001011", Format.FUSED, fused(4, Fpu::negatedMultiplySubtract)),
    FNMADD_S(".....00 ..... ..... ... ..... 1001111", Format.FUSED, fused(4, Fpu::negatedMultiplyAdd)),
    FADD_S("0000000 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(4, Fpu::add)),
    FSUB_S("0000100 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(4, Fpu::subtract)),
    FMUL_S("0001000 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(4, Fpu::multiply)),
    FDIV_S("0001100 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(4, Fpu::divide)),
    FSQRT_S("0101100 00000 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(4, Fpu::squareRoot)),
    FSGNJ_S("0010000 ..... ..... 000 ..... 1010011", Format.EXACT, binary(4, Fpu::copySign)),
    FSGNJN_S("0010000 ..... ..... 001 ..... 1010011", Format.EXACT, binary(4, Fpu::copyNegatedSign)),
    FSGNJX_S("0010000 ..... ..... 010 ..... 1010011", Format.EXACT, binary(4, Fpu::xorSign)),
    FMIN_S("0010100 ..... ..... 000 ..... 1010011", Format.EXACT, binary(4, Fpu::min)),
    FMAX_S("0010100 ..... ..... 001 ..... 1010011", Format.EXACT, binary(4, Fpu::max)),
    FEQ_S("1010000 ..... ..... 010 ..... 1010011", Format.COMPARE, binary(4, Fpu::equal)),
    FLT_S("1010000 ..... ..... 001 ..... 1010011", Format.COMPARE, binary(4, Fpu::less)),
    FLE_S("1010000 ..... ..... 000 ..... 1010011", Format.COMPARE, binary(4, Fpu::lessOrEqual)),
    FCLASS_S("1110000 00000 ..... 001 ..... 1010011", Format.MOVE_OUT, unary(4, Fpu::classify)),
    FCVT_W_S("1100000 00000 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(4, Fpu::toWord)),
    FCVT_WU_S("1100000 00001 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(4, Fpu::toUnsignedWord)),
    FCVT_L_S("1100000 00010 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(4, Fpu::toLong)),
    FCVT_LU_S("1100000 00011 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(4, Fpu::toUnsignedLong)),
    FCVT_S_W("1101000 00000 ..... ... ..... 1010011", Format.CONVERT_IN, unary(4, Fpu::fromWord)),
    FCVT_S_WU("1101000 00001 ..... ... ..... 1010011", Format.CONVERT_IN, unary(4, Fpu::fromUnsignedWord)),
    FCVT_S_L("1101000 00010 ..... ... ..... 1010011", Format.CONVERT_IN, unary(4, Fpu::fromLong)),
    FCVT_S_LU("1101000 00011 ..... ... ..... 1010011", Format.CONVERT_IN, unary(4, Fpu::fromUnsignedLong)),
    FMV_X_W("1110000 00000 ..... 000 ..... 1010011", Format.MOVE_OUT, unary(4, Fpu::move)),
    FMV_W_X("1111000 00000 ..... 000 ..... 1010011", Format.MOVE_IN, unary(4, Fpu::move)),
    FCVT_S_D("0100000 00001 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(4, Fpu::fromOtherPrecision)),

    // D
    FLD("............ ..... 011 ..... 0000111", Format.FLOAT_OFFSET, access(Kind.FLOAT_LOAD, 8)),
    FSD("....... ..... ..... 011 ..... 0100111", Format.FLOAT_S, access(Kind.FLOAT_STORE, 8)),
    FMADD_D(".....01 ..... ..... ... ..... 1000011", Format.FUSED, fused(8, Fpu::multiplyAdd)),
    FMSUB_D(".....01 ..... ..... ... ..... 1000111", Format.FUSED, fused(8, Fpu::multiplySubtract)),
    FNMSUB_D(".....01 ..... ..... ... ..... 1001011", Format.FUSED, fused(8, Fpu::negatedMultiplySubtract)),
    FNMADD_D(".....01 ..... ..... ... ..... 1001111", Format.FUSED, fused(8, Fpu::negatedMultiplyAdd)),
    FADD_D("0000001 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(8, Fpu::add)),
    FSUB_D("0000101 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(8, Fpu::subtract)),
    FMUL_D("0001001 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(8, Fpu::multiply)),
    FDIV_D("0001101 ..... ..... ... ..... 1010011", Format.ROUNDED, binary(8, Fpu::divide)),
    FSQRT_D("0101101 00000 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(8, Fpu::squareRoot)),
    FSGNJ_D("0010001 ..... ..... 000 ..... 1010011", Format.EXACT, binary(8, Fpu::copySign)),
    FSGNJN_D("0010001 ..... ..... 001 ..... 1010011", Format.EXACT, binary(8, Fpu::copyNegatedSign)),
    FSGNJX_D("0010001 ..... ..... 010 ..... 1010011", Format.EXACT, binary(8, Fpu::xorSign)),
    FMIN_D("0010101 ..... ..... 000 ..... 1010011", Format.EXACT, binary(8, Fpu::min)),
    FMAX_D("0010101 ..... ..... 001 ..... 1010011", Format.EXACT, binary(8, Fpu::max)),
    FEQ_D("1010001 ..... ..... 010 ..... 1010011", Format.COMPARE, binary(8, Fpu::equal)),
    FLT_D("1010001 ..... ..... 001 ..... 1010011", Format.COMPARE, binary(8, Fpu::less)),
    FLE_D("1010001 ..... ..... 000 ..... 1010011", Format.COMPARE, binary(8, Fpu::lessOrEqual)),
    FCLASS_D("1110001 00000 ..... 001 ..... 1010011", Format.MOVE_OUT, unary(8, Fpu::classify)),
    FCVT_W_D("1100001 00000 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(8, Fpu::toWord)),
    FCVT_WU_D("1100001 00001 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(8, Fpu::toUnsignedWord)),
    FCVT_L_D("1100001 00010 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(8, Fpu::toLong)),
    FCVT_LU_D("1100001 00011 ..... ... ..... 1010011", Format.CONVERT_OUT, unary(8, Fpu::toUnsignedLong)),
    FCVT_D_W("1101001 00000 ..... ... ..... 1010011", Format.CONVERT_IN, unary(8, Fpu::fromWord)),
    FCVT_D_WU("1101001 00001 ..... ... ..... 1010011", Format.CONVERT_IN, unary(8, Fpu::fromUnsignedWord)),
    FCVT_D_L("1101001 00010 ..... ... ..... 1010011", Format.CONVERT_IN, unary(8, Fpu::fromLong)),
    FCVT_D_LU("1101001 00011 ..... ... ..... 1010011", Format.CONVERT_IN, unary(8, Fpu::fromUnsignedLong)),
    FMV_X_D("1110001 00000 ..... 000 ..... 1010011", Format.MOVE_OUT, unary(8, Fpu::move)),
    FMV_D_X("1111001 00000 ..... 000 ..... 1010011", Format.MOVE_IN, unary(8, Fpu::move)),
    FCVT_D_S("0100001 00000 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(8, Fpu::fromOtherPrecision)),

    // Zba
    ADD_UW("0000100 ..... ..... 000 ..... 0111011", Format.R, compute(Bitmanip::addUw)),
    SH1ADD("0010000 ..... ..... 010 ..... 0110011", Format.R, compute(Bitmanip.shiftAdd(1))),
    SH2ADD("0010000 ..... ..... 100 ..... 0110011", Format.R, compute(Bitmanip.shiftAdd(2))),
    SH3ADD("0010000 ..... ..... 110 ..... 0110011", Format.R, compute(Bitmanip.shiftAdd(3))),
    SH1ADD_UW("0010000 ..... ..... 010 ..... 0111011", Format.R, compute(Bitmanip.shiftAddUw(1))),
    SH2ADD_UW("0010000 ..... ..... 100 ..... 0111011", Format.R, compute(Bitmanip.shiftAddUw(2))),
    SH3ADD_UW("0010000 ..... ..... 110 ..... 0111011", Format.R, compute(Bitmanip.shiftAddUw(3))),
    SLLI_UW("000010 ...... ..... 001 ..... 0011011", Format.SHIFT, compute(Bitmanip::slliUw)),

    // Zbb
    ANDN("0100000 ..... ..... 111 ..... 0110011", Format.R, compute(Alu::andNot)),
    ORN("0100000 ..... ..... 110 ..... 0110011", Format.R, compute(Bitmanip::orNot)),
    XNOR("0100000 ..... ..... 100 ..... 0110011", Format.R, compute(Bitmanip::xnor)),
    CLZ("0110000 00000 ..... 001 ..... 0010011", Format.UNARY, unary(Bitmanip::clz)),
    CLZW("0110000 00000 ..... 001 ..... 0011011", Format.UNARY, unary(Bitmanip::clzw)),
    CTZ("0110000 00001 ..... 001 ..... 0010011", Format.UNARY, unary(Bitmanip::ctz)),
    CTZW(
            "0110000 00001 ..... 001 ..... 0011011",
            Format.UNARY,
            new Behaviour(Kind.COUNT_ZEROS_OF_WORD, (a, b) -> Bitmanip.ctzw(a), 0)),
    CPOP("0110000 00010 ..... 001 ..... 0010011", Format.UNARY, unary(Bitmanip::cpop)),
    CPOPW("0110000 00010 ..... 001 ..... 0011011", Format.UNARY, unary(Bitmanip::cpopw)),
    MAX("0000101 ..... ..... 110 ..... 0110011", Format.R, compute(Math::max)),
    MAXU("0000101 ..... ..... 111 ..... 0110011", Format.R, compute(Alu::maxu)),
    MIN("0000101 ..... ..... 100 ..... 0110011", Format.R, compute(Math::min)),
    MINU("0000101 ..... ..... 101 ..... 0110011", Format.R, compute(Alu::minu)),
    SEXT_B("0110000 00100 ..... 001 ..... 0010011", Format.UNARY, unary(Bitmanip::sextB)),
    SEXT_H("0110000 00101 ..... 001 ..... 0010011", Format.UNARY, unary(Bitmanip::sextH)),
    ZEXT_H("0000100 00000 ..... 100 ..... 0111011", Format.UNARY, unary(Bitmanip::zextH)),
    ROL("0110000 ..... ..... 001 ..... 0110011", Format.R, compute(Bitmanip::rol)),
    ROLW("0110000 ..... ..... 001 ..... 0111011", Format.R, compute(Bitmanip::rolw)),
    ROR("0110000 ..... ..... 101 ..... 0110011", Format.R, compute(Bitmanip::ror)),
    RORW("0110000 ..... ..... 101 ..... 0111011", Format.R, compute(Bitmanip::rorw)),
    RORI("011000 ...... ..... 101 ..... 0010011", Format.SHIFT, compute(Bitmanip::ror)),
    RORIW("0110000 ..... ..... 101 ..... 0011011", Format.SHIFT_WORD, compute(Bitmanip::rorw)),
    ORC_B("0010100 00111 ..... 101 ..... 0010011", Format.UNARY, unary(Bitmanip::orcB)),
    REV8("0110101 11000 ..... 101 ..... 0010011", Format.UNARY, unary(Long::reverseBytes)),

    // Zbc
    CLMUL("0000101 ..... ..... 001 ..... 0110011", Format.R, compute(Bitmanip::clmul)),
    CLMULH("0000101 ..... ..... 011 ..... 0110011", Format.R, compute(Bitmanip::clmulh)),
    CLMULR("0000101 ..... ..... 010 ..... 0110011", Format.R, compute(Bitmanip::clmulr)),

    // Zbs
    BCLR("0100100 ..... ..... 001 ..... 0110011", Format.R, compute(Bitmanip::bclr)),
    BCLRI("010010 ...... ..... 001 ..... 0010011", Format.SHIFT, compute(Bitmanip::bclr)),
    BEXT("0100100 ..... ..... 101 ..... 0110011", Format.R, compute(Bitmanip::bext)),
    BEXTI("010010 ...... ..... 101 ..... 0010011", Format.SHIFT, compute(Bitmanip::bext)),
    BINV("0110100 ..... ..... 001 ..... 0110011", Format.R, compute(Bitmanip::binv)),
    BINVI("011010 ...... ..... 001 ..... 0010011", Format.SHIFT, compute(Bitmanip::binv)),
    BSET("0010100 ..... ..... 001 ..... 0110011", Format.R, compute(Bitmanip::bset)),
    BSETI("001010 ...... ..... 001 ..... 0010011", Format.SHIFT, compute(Bitmanip::bset)),

    // Zicbom and Zicboz
    CBO_INVAL("000000000000 ..... 010 00000 0001111", Format.BLOCK, just(Kind.CACHE_BLOCK)),
    CBO_CLEAN("000000000001 ..... 010 00000 0001111", Format.BLOCK, just(Kind.CACHE_BLOCK)),
    CBO_FLUSH("000000000010 ..... 010 00000 0001111", Format.BLOCK, just(Kind.CACHE_BLOCK)),
    CBO_ZERO("000000000100 ..... 010 00000 0001111", Format.BLOCK, just(Kind.CACHE_BLOCK)),

    // Zawrs
    WRS_NTO("000000001101 00000 000 00000 1110011", Format.BARE, just(Kind.WAIT_ON_RESERVATION)),
    WRS_STO("000000011101 00000 000 00000 1110011", Format.BARE, just(Kind.WAIT_ON_RESERVATION)),

    // Zfa
    FLI_S("1111000 00001 ..... 000 ..... 1010011", Format.FLOAT_CONSTANT, unary(4, Fpu::constant)),
    FMINM_S("0010100 ..... ..... 010 ..... 1010011", Format.EXACT, binary(4, Fpu::minOrNan)),
    FMAXM_S("0010100 ..... ..... 011 ..... 1010011", Format.EXACT, binary(4, Fpu::maxOrNan)),
    FROUND_S("0100000 00100 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(4, Fpu::roundQuietly)),
    FROUNDNX_S("0100000 00101 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(4, Fpu::round)),
    FLEQ_S("1010000 ..... ..... 100 ..... 1010011", Format.COMPARE, binary(4, Fpu::quietlyLessOrEqual)),
    FLTQ_S("1010000 ..... ..... 101 ..... 1010011", Format.COMPARE, binary(4, Fpu::quietlyLess)),
    FLI_D("1111001 00001 ..... 000 ..... 1010011", Format.FLOAT_CONSTANT, unary(8, Fpu::constant)),
    FMINM_D("0010101 ..... ..... 010 ..... 1010011", Format.EXACT, binary(8, Fpu::minOrNan)),
    FMAXM_D("0010101 ..... ..... 011 ..... 1010011", Format.EXACT, binary(8, Fpu::maxOrNan)),
    FROUND_D("0100001 00100 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(8, Fpu::roundQuietly)),
    FROUNDNX_D("0100001 00101 ..... ... ..... 1010011", Format.ROUNDED_UNARY, unary(8, Fpu::round)),
    FLEQ_D("1010001 ..... ..... 100 ..... 1010011", Format.COMPARE, binary(8, Fpu::quietlyLessOrEqual)),
    FLTQ_D("1010001 ..... ..... 101 ..... 1010011", Format.COMPARE, binary(8, Fpu::quietlyLess)),
    FCVTMOD_W_D("1100001 01000 ..... 001 ..... 1010011", Format.MOVE_OUT, unary(8, Fpu::toWordModulo)),

    // C: each row names the instruction that it abbreviates
    C_ADDI4SPN("000 ........ ... 00", Format.CIW, ADDI.behaviour),
    C_FLD("001 ... ... .. ... 00", Format.CL_FLOAT, FLD.behaviour),
    C_FSD("101 ... ... .. ... 00", Format.CS_FLOAT, FSD.behaviour),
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
    C_FLDSP("001 . ..... ..... 10", Format.CI_LOAD_FLOAT, FLD.behaviour),
    C_LWSP("010 . ..... ..... 10", Format.CI_LOAD_WORD, LW.behaviour),
    C_LDSP("011 . ..... ..... 10", Format.CI_LOAD_DOUBLE, LD.behaviour),
    C_JR("100 0 ..... 00000 10", Format.CR_JUMP, JALR.behaviour),
    C_MV("100 0 ..... ..... 10", Format.CR_MOVE, ADD.behaviour),
    C_EBREAK("100 1 00000 00000 10", Format.BARE, EBREAK.behaviour),
    C_JALR("100 1 ..... 00000 10", Format.CR_CALL, JALR.behaviour),
    C_ADD("100 1 ..... ..... 10", Format.CR, ADD.behaviour),
    C_FSDSP("101 ...... ..... 10", Format.CSS_FLOAT, FSD.behaviour),
    C_SWSP("110 ...... ..... 10", Format.CSS_WORD, SW.behaviour),
    C_SDSP("111 ...... ..... 10", Format.CSS_DOUBLE, SD.behaviour),

    ILLEGAL("................................", Format.BARE, just(Kind.ILLEGAL));

    private final Pattern pattern;
    private final Format format;
    private final Behaviour behaviour;

    Op(String pattern, Format format, Behaviour behaviour) {
        this.pattern = Pattern.of(pattern);
        this.format = format;
        this.behaviour = behaviour;
    }

    /** The bits that the row fixes. The others hold operands, or are ignored. */
    public int mask() {
        return pattern.mask();
    }

    /** The values of the fixed bits. */
    public int match() {
        return pattern.match();
    }

    public Format format() {
        return format;
    }

    public Behaviour behaviour() {
        return behaviour;
    }

    /** Whether this is that instruction, or abbreviates it. */
    @SuppressWarnings("ReferenceEquality") // An abbreviation is given the very same behaviour.
    public boolean means(Op other) {
        return behaviour == other.behaviour;
    }

    public String mnemonic() {
        return name().toLowerCase(Locale.ROOT).replace('_', '.');
    }

    boolean matches(int bits) {
        return pattern.matches(bits) && format.accepts(bits);
    }
}
