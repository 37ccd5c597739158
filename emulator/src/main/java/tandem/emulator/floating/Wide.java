package tandem.emulator.floating;

/** A magnitude of up to 127 bits. */
record Wide(long high, long low) {
    static Wide product(long a, long b) {
        return new Wide(Math.multiplyHigh(a, b), a * b);
    }

    /** A shift that keeps bit 0 set if any bit was lost, which is all that rounding needs to know of them. */
    static long shiftSticky(long value, int count) {
        long kept = count < Long.SIZE ? value >>> count : 0;
        return kept << count == value ? kept : kept | 1;
    }

    Wide shiftSticky(int count) {
        if (count >= Long.SIZE) {
            return new Wide(0, shiftSticky(high, count - Long.SIZE) | (low == 0 ? 0 : 1));
        }
        return count == 0 ? this : new Wide(high >>> count, (high << -count) | shiftSticky(low, count));
    }

    Wide plus(Wide other) {
        long sum = low + other.low;
        return new Wide(high + other.high + (Long.compareUnsigned(sum, low) < 0 ? 1 : 0), sum);
    }

    Wide minus(Wide other) {
        return new Wide(high - other.high - (Long.compareUnsigned(low, other.low) < 0 ? 1 : 0), low - other.low);
    }

    boolean isBelow(Wide other) {
        return high != other.high ? high < other.high : Long.compareUnsigned(low, other.low) < 0;
    }

    int bitLength() {
        return high != 0 ? 2 * Long.SIZE - Long.numberOfLeadingZeros(high) : Long.SIZE - Long.numberOfLeadingZeros(low);
    }
}
