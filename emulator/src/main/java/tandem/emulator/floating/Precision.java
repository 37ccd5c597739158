package tandem.emulator.floating;

/** The two binary formats, and how to take their numbers apart. */
public enum Precision {
    SINGLE(8, 23),
    DOUBLE(11, 52);

    /** Where {@link #significand} puts the leading one. */
    static final int POINT = 62;

    private static final long BOX = -1L << Integer.SIZE;

    public final int fractionBits;
    public final int bias;
    public final long signBit;
    public final long infinity;
    public final long one;
    final long canonicalNan;

    Precision(int exponentBits, int fractionBits) {
        this.fractionBits = fractionBits;
        this.bias = (1 << (exponentBits - 1)) - 1;
        this.signBit = 1L << (exponentBits + fractionBits);
        this.infinity = signBit - (1L << fractionBits);
        this.one = (long) bias << fractionBits;
        this.canonicalNan = infinity | (1L << (fractionBits - 1));
    }

    public static Precision ofSize(int bytes) {
        return bytes == Float.BYTES ? SINGLE : DOUBLE;
    }

    /** A number as a register holds it. */
    public long box(long number) {
        return this == SINGLE ? number | BOX : number;
    }

    /** The number in a register. A single that is not boxed is a NaN. */
    long unbox(long register) {
        return this == DOUBLE ? register : (register & BOX) == BOX ? register & ~BOX : canonicalNan;
    }

    long withSign(long magnitude, boolean negative) {
        return negative ? magnitude | signBit : magnitude;
    }

    long magnitude(long number) {
        return number & (signBit - 1);
    }

    boolean isNegative(long number) {
        return (number & signBit) != 0;
    }

    boolean isZero(long number) {
        return magnitude(number) == 0;
    }

    boolean isSubnormal(long number) {
        return (number & infinity) == 0 && !isZero(number);
    }

    boolean isInfinite(long number) {
        return magnitude(number) == infinity;
    }

    boolean isNan(long number) {
        return magnitude(number) > infinity;
    }

    boolean isSignaling(long number) {
        return isNan(number) && magnitude(number) < canonicalNan;
    }

    /** Of a finite number other than zero, which is its significand times 2 to the power (exponent - POINT). */
    long significand(long number) {
        long digits = digits(number);
        return digits << (Long.numberOfLeadingZeros(digits) - 1);
    }

    int exponent(long number) {
        int biased = Math.max(1, (int) (magnitude(number) >>> fractionBits));
        return biased - bias - fractionBits + (Long.SIZE - 1 - Long.numberOfLeadingZeros(digits(number)));
    }

    private long digits(long number) {
        long hidden = 1L << fractionBits;
        return (number & (hidden - 1)) | (isSubnormal(number) ? 0 : hidden);
    }
}
