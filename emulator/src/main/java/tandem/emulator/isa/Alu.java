package tandem.emulator.isa;

/** The pure function behind each instruction. Java's shifts mask their count exactly as RISC-V's do. */
public final class Alu {
    private Alu() {}

    /** The low {@code size} bytes of {@code value}, sign-extended. */
    public static long signExtend(long value, int size) {
        return value << (64 - 8 * size) >> (64 - 8 * size);
    }

    /** The low {@code size} bytes of {@code value}. */
    public static long truncate(long value, int size) {
        return value & (-1L >>> (64 - 8 * size));
    }

    static long second(long a, long b) {
        return b;
    }

    static long add(long a, long b) {
        return a + b;
    }

    static long sub(long a, long b) {
        return a - b;
    }

    static long and(long a, long b) {
        return a & b;
    }

    static long andNot(long a, long b) {
        return a & ~b;
    }

    static long or(long a, long b) {
        return a | b;
    }

    static long xor(long a, long b) {
        return a ^ b;
    }

    static long sll(long a, long b) {
        return a << b;
    }

    static long srl(long a, long b) {
        return a >>> b;
    }

    static long sra(long a, long b) {
        return a >> b;
    }

    static long addw(long a, long b) {
        return (int) (a + b);
    }

    static long subw(long a, long b) {
        return (int) (a - b);
    }

    static long sllw(long a, long b) {
        return signExtend(a << (b & 31), 4);
    }

    static long srlw(long a, long b) {
        return signExtend(truncate(a, 4) >>> (b & 31), 4);
    }

    static long sraw(long a, long b) {
        return signExtend(a, 4) >> (b & 31);
    }

    static long equal(long a, long b) {
        return a == b ? 1 : 0;
    }

    static long notEqual(long a, long b) {
        return a != b ? 1 : 0;
    }

    static long less(long a, long b) {
        return a < b ? 1 : 0;
    }

    static long notLess(long a, long b) {
        return a >= b ? 1 : 0;
    }

    static long lessUnsigned(long a, long b) {
        return Long.compareUnsigned(a, b) < 0 ? 1 : 0;
    }

    static long notLessUnsigned(long a, long b) {
        return Long.compareUnsigned(a, b) >= 0 ? 1 : 0;
    }

    static long minu(long a, long b) {
        return Long.compareUnsigned(a, b) < 0 ? a : b;
    }

    static long maxu(long a, long b) {
        return Long.compareUnsigned(a, b) < 0 ? b : a;
    }

    static long mul(long a, long b) {
        return a * b;
    }

    static long mulh(long a, long b) {
        return Math.multiplyHigh(a, b);
    }

    static long mulhsu(long a, long b) {
        return mulh(a, b) + ((b >> 63) & a);
    }

    static long mulhu(long a, long b) {
        return mulhsu(a, b) + ((a >> 63) & b);
    }

    static long mulw(long a, long b) {
        return (int) (a * b);
    }

    static long div(long a, long b) {
        return b == 0 ? -1 : a / b;
    }

    static long divu(long a, long b) {
        return b == 0 ? -1 : Long.divideUnsigned(a, b);
    }

    static long rem(long a, long b) {
        return b == 0 ? a : a % b;
    }

    static long remu(long a, long b) {
        return b == 0 ? a : Long.remainderUnsigned(a, b);
    }

    static long divw(long a, long b) {
        return (int) div(signExtend(a, 4), signExtend(b, 4));
    }

    static long divuw(long a, long b) {
        return (int) divu(truncate(a, 4), truncate(b, 4));
    }

    static long remw(long a, long b) {
        return (int) rem(signExtend(a, 4), signExtend(b, 4));
    }

    static long remuw(long a, long b) {
        return (int) remu(truncate(a, 4), truncate(b, 4));
    }
}
