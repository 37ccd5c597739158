package tandem.emulator.isa;

import java.util.function.LongBinaryOperator;
import java.util.function.LongUnaryOperator;
import tandem.emulator.floating.Fpu;

/**
 * What an instruction does: a kind of data flow, and the pure function and access size that fill it in. An engine
 * implements the kinds, and so needs no knowledge of single instructions.
 */
public record Behaviour(Kind kind, LongBinaryOperator function, int size, Fpu.Operation floatFunction) {
    private static final LongBinaryOperator UNUSED = Alu::second;

    /** The shapes of data flow. An absent operand is zero, so that rs2 + immediate serves as either. */
    public enum Kind {
        /** rd = function(rs1, rs2 + immediate). */
        COMPUTE,
        /** Go to pc + immediate if function(rs1, rs2) is not zero. */
        BRANCH,
        LOAD,
        LOAD_UNSIGNED,
        STORE,
        JUMP,
        JUMP_REGISTER,
        ADD_TO_PC,
        LOAD_RESERVED,
        STORE_CONDITIONAL,
        /** rd = memory, and memory = function(memory, rs2). */
        ATOMIC,
        /** rd = CSR, and CSR = function(CSR, operand). */
        CSR_SWAP,
        /** The same, but without the write when the rs1 field is zero. */
        CSR_MODIFY,
        /** rd = floatFunction(rs1, rs2, rs3), in the precision that has this size. */
        FLOAT,
        FLOAT_LOAD,
        FLOAT_STORE,
        /** As {@link #COMPUTE}, for the one instruction that a profile may compute otherwise. */
        COUNT_ZEROS_OF_WORD,
        FENCE,
        ECALL,
        EBREAK,
        MRET,
        SRET,
        WFI,
        SFENCE,
        CACHE_BLOCK,
        WAIT_ON_RESERVATION,
        ILLEGAL;

        /** Whether it is plain arithmetic, a load or store of an integer, a branch or a jump. */
        public boolean isPlain() {
            return compareTo(ADD_TO_PC) <= 0;
        }
    }

    Behaviour(Kind kind, LongBinaryOperator function, int size) {
        this(kind, function, size, (fpu, a, b, c) -> 0);
    }

    static Behaviour just(Kind kind) {
        return new Behaviour(kind, UNUSED, 0);
    }

    static Behaviour compute(LongBinaryOperator function) {
        return new Behaviour(Kind.COMPUTE, function, 0);
    }

    static Behaviour unary(LongUnaryOperator function) {
        return compute((a, b) -> function.applyAsLong(a));
    }

    static Behaviour branch(LongBinaryOperator condition) {
        return new Behaviour(Kind.BRANCH, condition, 0);
    }

    static Behaviour access(Kind kind, int size) {
        return new Behaviour(kind, UNUSED, size);
    }

    static Behaviour atomic(int size, LongBinaryOperator function) {
        return new Behaviour(Kind.ATOMIC, function, size);
    }

    static Behaviour csr(Kind kind, LongBinaryOperator function) {
        return new Behaviour(kind, function, 0);
    }

    static Behaviour fused(int size, Fpu.Operation function) {
        return new Behaviour(Kind.FLOAT, UNUSED, size, function);
    }

    static Behaviour binary(int size, Fpu.Binary function) {
        return fused(size, (fpu, a, b, c) -> function.apply(fpu, a, b));
    }

    static Behaviour unary(int size, Fpu.Unary function) {
        return fused(size, (fpu, a, b, c) -> function.apply(fpu, a));
    }
}
