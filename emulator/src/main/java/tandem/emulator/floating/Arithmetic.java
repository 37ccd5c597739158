package tandem.emulator.floating;

import static tandem.emulator.floating.Precision.POINT;

/** The operations that round, on bare numbers of one precision. It gathers the flags that they raise. */
final class Arithmetic {
    Precision format = Precision.DOUBLE;
    Rounding rounding = Rounding.RNE;
    int flags;

    /** The NaN that a NaN among the operands leads to. */
    long nan(boolean invalid) {
        flags |= invalid ? Flag.INVALID : 0;
        return format.canonicalNan;
    }

    /** a * b + c, rounded once. */
    long multiplyAdd(long a, long b, long c) {
        boolean negative = format.isNegative(a ^ b);
        boolean infinite = format.isInfinite(a) || format.isInfinite(b);
        boolean zero = format.isZero(a) || format.isZero(b);
        boolean signaling = format.isSignaling(a) || format.isSignaling(b) || format.isSignaling(c);
        if (format.isNan(a) || format.isNan(b) || format.isNan(c) || (infinite && zero)) {
            return nan(signaling || (infinite && zero));
        } else if (infinite) {
            long product = format.withSign(format.infinity, negative);
            return c == (product ^ format.signBit) ? nan(true) : product;
        } else if (zero && format.isZero(c) && negative != format.isNegative(c)) {
            return cancelled();
        } else if (zero || format.isInfinite(c)) {
            return c;
        }
        Wide product = Wide.product(format.significand(a), format.significand(b));
        int scale = format.exponent(a) + format.exponent(b) - 2 * POINT;
        return format.isZero(c) ? round(negative, product, scale) : add(negative, product, scale, c);
    }

    private long add(boolean negative, Wide product, int productScale, long c) {
        int addendScale = format.exponent(c) - 2 * POINT;
        int scale = Math.max(productScale, addendScale);
        Wide left = product.shiftSticky(scale - productScale);
        Wide right = Wide.product(format.significand(c), 1L << POINT).shiftSticky(scale - addendScale);
        if (negative == format.isNegative(c)) {
            return round(negative, left.plus(right), scale);
        } else if (left.equals(right)) {
            return cancelled();
        }
        return left.isBelow(right)
                ? round(!negative, right.minus(left), scale)
                : round(negative, left.minus(right), scale);
    }

    /** The zero that two opposite numbers add up to. */
    private long cancelled() {
        return format.withSign(0, rounding == Rounding.RDN);
    }

    long divide(long a, long b) {
        boolean negative = format.isNegative(a ^ b);
        if (format.isNan(a) || format.isNan(b)) {
            return nan(format.isSignaling(a) || format.isSignaling(b));
        } else if (format.isInfinite(a)) {
            return format.isInfinite(b) ? nan(true) : format.withSign(format.infinity, negative);
        } else if (format.isZero(a) || format.isInfinite(b)) {
            return format.isZero(b) ? nan(true) : format.withSign(0, negative);
        } else if (format.isZero(b)) {
            flags |= Flag.DIVIDE_BY_ZERO;
            return format.withSign(format.infinity, negative);
        }
        long divisor = format.significand(b) >>> 1;
        long remainder = format.significand(a) >>> 1;
        long quotient = 0;
        for (long bit = 1L << POINT; bit != 0; bit >>>= 1, remainder <<= 1) {
            if (remainder >= divisor) {
                remainder -= divisor;
                quotient |= bit;
            }
        }
        return round(negative, quotient | Long.signum(remainder), format.exponent(a) - format.exponent(b) - POINT);
    }

    long squareRoot(long a) {
        if (format.isNan(a) || (format.isNegative(a) && !format.isZero(a))) {
            return nan(!format.isNan(a) || format.isSignaling(a));
        } else if (format.isZero(a) || format.isInfinite(a)) {
            return a;
        }
        int odd = format.exponent(a) & 1;
        Wide square = Wide.product(format.significand(a), 1L << (POINT - 2 + odd));
        long root = 0;
        for (long bit = 1L << (POINT - 1); bit != 0; bit >>>= 1) {
            root |= square.isBelow(Wide.product(root | bit, root | bit)) ? 0 : bit;
        }
        long sticky = Wide.product(root, root).equals(square) ? 0 : 1;
        return round(false, root | sticky, (format.exponent(a) >> 1) - POINT + 1);
    }

    long convert(Precision from, long a) {
        if (from.isNan(a)) {
            return nan(from.isSignaling(a));
        } else if (from.isZero(a) || from.isInfinite(a)) {
            return format.withSign(from.isZero(a) ? 0 : format.infinity, from.isNegative(a));
        }
        return round(from.isNegative(a), from.significand(a), from.exponent(a) - POINT);
    }

    /** From an unsigned magnitude. */
    long fromInteger(boolean negative, long magnitude) {
        return magnitude == 0 ? 0 : round(negative, new Wide(0, magnitude), 0);
    }

    /** To an integer from {@code least}, which is signed, to {@code most}, which is not. Others become those. */
    long toInteger(long a, long least, long most) {
        boolean negative = format.isNegative(a) && !format.isNan(a);
        int exponent = format.exponent(a);
        if (format.isZero(a)) {
            return 0;
        } else if (exponent < Long.SIZE) {
            // Two bits below the point are enough to round by.
            long quarters = exponent > POINT - 2 ? 0 : Wide.shiftSticky(format.significand(a), POINT - 2 - exponent);
            long magnitude = exponent > POINT - 2
                    ? format.significand(a) >>> 1 << (exponent - POINT + 1)
                    : rounding.shorten(quarters, 2, negative);
            if (Long.compareUnsigned(magnitude, negative ? -least : most) <= 0) {
                flags |= (quarters & 3) == 0 ? 0 : Flag.INEXACT;
                return negative ? -magnitude : magnitude;
            }
        }
        flags |= Flag.INVALID;
        return negative ? least : most;
    }

    private long round(boolean negative, Wide magnitude, int scale) {
        int excess = Math.max(0, magnitude.bitLength() - (POINT + 1));
        return round(negative, magnitude.shiftSticky(excess).low(), scale + excess);
    }

    /** The number nearest to a positive magnitude times 2 to the power {@code scale}. */
    private long round(boolean negative, long magnitude, int scale) {
        int room = Long.numberOfLeadingZeros(magnitude) - 1;
        long significand = magnitude << room;
        int biased = scale - room + POINT + format.bias;
        int dropped = POINT - format.fractionBits;
        // A number is tiny if it is still below the normal range once rounded with an unbounded exponent.
        long carry = rounding.shorten(significand, dropped, negative) >>> (format.fractionBits + 1);
        boolean tiny = biased + carry < 1;
        if (biased + carry > 2L * format.bias) {
            flags |= Flag.OVERFLOW | Flag.INEXACT;
            return format.withSign(rounding.truncates(negative) ? format.infinity - 1 : format.infinity, negative);
        } else if (biased < 1) {
            significand = Wide.shiftSticky(significand, 1 - biased);
            biased = 1;
        }
        if (significand << -dropped != 0) {
            flags |= tiny ? Flag.INEXACT | Flag.UNDERFLOW : Flag.INEXACT;
        }
        // The leading one adds itself to the exponent, and so does a carry out of it.
        long number = ((biased - 1L) << format.fractionBits) + rounding.shorten(significand, dropped, negative);
        return format.withSign(number, negative);
    }
}
