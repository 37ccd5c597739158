package tandem.emulator.floating;

/**
 * The function behind each floating-point instruction. Operands are what registers hold. A result that is a number
 * still has to be boxed.
 */
public final class Fpu {
    /** Those of fli, by the rs1 field. The second and the last depend on the precision. */
    private static final double[] CONSTANTS = {
        -1,
        0,
        0x1p-16,
        0x1p-15,
        0x1p-8,
        0x1p-7,
        0.0625,
        0.125,
        0.25,
        0.3125,
        0.375,
        0.4375,
        0.5,
        0.625,
        0.75,
        0.875,
        1,
        1.25,
        1.5,
        1.75,
        2,
        2.5,
        3,
        4,
        8,
        16,
        128,
        256,
        0x1p15,
        0x1p16,
        Double.POSITIVE_INFINITY,
        Double.NaN
    };

    private final Arithmetic math = new Arithmetic();
    private final boolean keepsSignalingNan;
    private Precision format = Precision.DOUBLE;

    /** With {@code keepsSignalingNan}, the minimum or maximum of a signaling NaN and a number is NaN. */
    public Fpu(boolean keepsSignalingNan) {
        this.keepsSignalingNan = keepsSignalingNan;
    }

    /** An instruction's function of rs1, rs2 and rs3. */
    @FunctionalInterface
    public interface Operation {
        long apply(Fpu fpu, long a, long b, long c);
    }

    /** One of rs1 and rs2. */
    @FunctionalInterface
    public interface Binary {
        long apply(Fpu fpu, long a, long b);
    }

    /** One of rs1. */
    @FunctionalInterface
    public interface Unary {
        long apply(Fpu fpu, long a);
    }

    /** Prepares for one instruction. */
    public Fpu begin(Precision precision, Rounding rounding) {
        format = precision;
        math.format = precision;
        math.rounding = rounding;
        math.flags = 0;
        return this;
    }

    /** The {@link Flag}s that it raised. */
    public int flags() {
        return math.flags;
    }

    public long multiplyAdd(long a, long b, long c) {
        return math.multiplyAdd(in(a), in(b), in(c));
    }

    public long multiplySubtract(long a, long b, long c) {
        return math.multiplyAdd(in(a), in(b), negated(c));
    }

    public long negatedMultiplySubtract(long a, long b, long c) {
        return math.multiplyAdd(negated(a), in(b), in(c));
    }

    public long negatedMultiplyAdd(long a, long b, long c) {
        return math.multiplyAdd(negated(a), in(b), negated(c));
    }

    public long add(long a, long b) {
        return math.multiplyAdd(in(a), format.one, in(b));
    }

    public long subtract(long a, long b) {
        return math.multiplyAdd(in(a), format.one, negated(b));
    }

    /** Adding a zero of the product's own sign changes nothing. */
    public long multiply(long a, long b) {
        return math.multiplyAdd(in(a), in(b), (in(a) ^ in(b)) & format.signBit);
    }

    public long divide(long a, long b) {
        return math.divide(in(a), in(b));
    }

    public long squareRoot(long a) {
        return math.squareRoot(in(a));
    }

    public long copySign(long a, long b) {
        return format.magnitude(in(a)) | (in(b) & format.signBit);
    }

    public long copyNegatedSign(long a, long b) {
        return copySign(a, b) ^ format.signBit;
    }

    public long xorSign(long a, long b) {
        return in(a) ^ (in(b) & format.signBit);
    }

    public long min(long a, long b) {
        return choose(in(a), in(b), rank(in(a)) < rank(in(b)));
    }

    public long max(long a, long b) {
        return choose(in(a), in(b), rank(in(a)) > rank(in(b)));
    }

    public long minOrNan(long a, long b) {
        return areOrdered(in(a), in(b), false) ? min(a, b) : format.canonicalNan;
    }

    public long maxOrNan(long a, long b) {
        return areOrdered(in(a), in(b), false) ? max(a, b) : format.canonicalNan;
    }

    private long choose(long a, long b, boolean first) {
        boolean signals = format.isSignaling(a) || format.isSignaling(b);
        long nan = math.nan(signals);
        if (signals && keepsSignalingNan) {
            return nan;
        } else if (format.isNan(a)) {
            return format.isNan(b) ? nan : b;
        }
        return first || format.isNan(b) ? a : b;
    }

    public long equal(long a, long b) {
        return areOrdered(in(a), in(b), false) && compare(in(a), in(b)) == 0 ? 1 : 0;
    }

    public long less(long a, long b) {
        return areOrdered(in(a), in(b), true) && compare(in(a), in(b)) < 0 ? 1 : 0;
    }

    public long lessOrEqual(long a, long b) {
        return areOrdered(in(a), in(b), true) && compare(in(a), in(b)) <= 0 ? 1 : 0;
    }

    public long quietlyLess(long a, long b) {
        return areOrdered(in(a), in(b), false) ? less(a, b) : 0;
    }

    public long quietlyLessOrEqual(long a, long b) {
        return areOrdered(in(a), in(b), false) ? lessOrEqual(a, b) : 0;
    }

    private boolean areOrdered(long a, long b, boolean anyNanIsInvalid) {
        boolean unordered = format.isNan(a) || format.isNan(b);
        math.nan((unordered && anyNanIsInvalid) || format.isSignaling(a) || format.isSignaling(b));
        return !unordered;
    }

    private int compare(long a, long b) {
        return format.isZero(a | b) ? 0 : Long.compare(rank(a), rank(b));
    }

    /** Integers in the order of the numbers, with -0 below +0. */
    private long rank(long number) {
        return format.isNegative(number) ? ~format.magnitude(number) : number;
    }

    /** One of ten bits: from negative infinity up to positive infinity, and then a signaling and a quiet NaN. */
    public long classify(long a) {
        long number = in(a);
        if (format.isNan(number)) {
            return format.isSignaling(number) ? 1 << 8 : 1 << 9;
        }
        int size = format.isZero(number) ? 0 : format.isSubnormal(number) ? 1 : format.isInfinite(number) ? 3 : 2;
        return 1L << (format.isNegative(number) ? 3 - size : 4 + size);
    }

    public long toWord(long a) {
        return math.toInteger(in(a), Integer.MIN_VALUE, Integer.MAX_VALUE);
    }

    /** Towards zero, keeping the low 32 bits of a result that does not fit. The flags are those of {@link #toWord}. */
    public long toWordModulo(long a) {
        math.rounding = Rounding.RTZ;
        toWord(a);
        int shift = format.exponent(a) - Precision.POINT;
        boolean hasLowBits = !format.isZero(a) && shift > -Long.SIZE && shift < Integer.SIZE;
        long magnitude =
                !hasLowBits ? 0 : shift < 0 ? format.significand(a) >>> -shift : format.significand(a) << shift;
        return (int) (format.isNegative(a) ? -magnitude : magnitude);
    }

    /** To a whole number of the same precision. */
    public long round(long a) {
        long number = in(a);
        if (format.isNan(number)) {
            return math.nan(format.isSignaling(number));
        } else if (format.exponent(number) >= format.fractionBits) {
            return number;
        }
        return format.withSign(math.fromInteger(false, Math.abs(toLong(a))), format.isNegative(number));
    }

    public long roundQuietly(long a) {
        long whole = round(a);
        math.flags &= ~Flag.INEXACT;
        return whole;
    }

    public long constant(long index) {
        return index == 1
                ? 1L << format.fractionBits
                : math.convert(Precision.DOUBLE, Double.doubleToLongBits(CONSTANTS[(int) index]));
    }

    public long toUnsignedWord(long a) {
        return (int) math.toInteger(in(a), 0, 0xffff_ffffL);
    }

    public long toLong(long a) {
        return math.toInteger(in(a), Long.MIN_VALUE, Long.MAX_VALUE);
    }

    public long toUnsignedLong(long a) {
        return math.toInteger(in(a), 0, -1);
    }

    public long fromWord(long a) {
        return fromLong(a << Integer.SIZE >> Integer.SIZE);
    }

    public long fromUnsignedWord(long a) {
        return fromLong(Integer.toUnsignedLong((int) a));
    }

    public long fromLong(long a) {
        return math.fromInteger(a < 0, Math.abs(a));
    }

    public long fromUnsignedLong(long a) {
        return math.fromInteger(false, a);
    }

    public long fromOtherPrecision(long a) {
        Precision other = format == Precision.SINGLE ? Precision.DOUBLE : Precision.SINGLE;
        return math.convert(other, other.unbox(a));
    }

    /** The bits as they are, boxed or not. */
    public long move(long a) {
        return format == Precision.SINGLE ? (int) a : a;
    }

    private long in(long register) {
        return format.unbox(register);
    }

    private long negated(long register) {
        return in(register) ^ format.signBit;
    }
}
