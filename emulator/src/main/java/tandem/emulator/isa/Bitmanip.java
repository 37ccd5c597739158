package tandem.emulator.isa;

import java.util.function.LongBinaryOperator;

/** The pure functions of Zba, Zbb, Zbc and Zbs. */
final class Bitmanip {
    private Bitmanip() {}

    static long addUw(long a, long b) {
        return Alu.truncate(a, 4) + b;
    }

    static long slliUw(long a, long b) {
        return Alu.truncate(a, 4) << b;
    }

    static LongBinaryOperator shiftAdd(int count) {
        return (a, b) -> (a << count) + b;
    }

    static LongBinaryOperator shiftAddUw(int count) {
        return (a, b) -> slliUw(a, count) + b;
    }

    static long orNot(long a, long b) {
        return a | ~b;
    }

    static long xnor(long a, long b) {
        return ~(a ^ b);
    }

    static long clz(long a) {
        return Long.numberOfLeadingZeros(a);
    }

    static long clzw(long a) {
        return Integer.numberOfLeadingZeros((int) a);
    }

    static long ctz(long a) {
        return Long.numberOfTrailingZeros(a);
    }

    static long ctzw(long a) {
        return Integer.numberOfTrailingZeros((int) a);
    }

    static long cpop(long a) {
        return Long.bitCount(a);
    }

    static long cpopw(long a) {
        return Integer.bitCount((int) a);
    }

    static long sextB(long a) {
        return (byte) a;
    }

    static long sextH(long a) {
        return (short) a;
    }

    static long zextH(long a) {
        return (char) a;
    }

    static long rol(long a, long b) {
        return Long.rotateLeft(a, (int) b);
    }

    static long rolw(long a, long b) {
        return Integer.rotateLeft((int) a, (int) b);
    }

    static long ror(long a, long b) {
        return Long.rotateRight(a, (int) b);
    }

    static long rorw(long a, long b) {
        return Integer.rotateRight((int) a, (int) b);
    }

    static long orcB(long a) {
        long result = 0;
        for (long mask = 0xff; mask != 0; mask <<= Byte.SIZE) {
            result |= (a & mask) == 0 ? 0 : mask;
        }
        return result;
    }

    static long clmul(long a, long b) {
        long product = 0;
        for (long rest = b; rest != 0; rest &= rest - 1) {
            product ^= a << Long.numberOfTrailingZeros(rest);
        }
        return product;
    }

    static long clmulr(long a, long b) {
        return Long.reverse(clmul(Long.reverse(a), Long.reverse(b)));
    }

    static long clmulh(long a, long b) {
        return clmulr(a, b) >>> 1;
    }

    static long bclr(long a, long b) {
        return a & ~(1L << b);
    }

    static long bext(long a, long b) {
        return (a >>> b) & 1;
    }

    static long binv(long a, long b) {
        return a ^ (1L << b);
    }

    static long bset(long a, long b) {
        return a | (1L << b);
    }
}
