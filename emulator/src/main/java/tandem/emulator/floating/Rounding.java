package tandem.emulator.floating;

import java.util.List;

/** The rounding modes, in the order of their codes. */
public enum Rounding {
    RNE,
    RTZ,
    RDN,
    RUP,
    RMM;

    /** The code in an instruction that asks for the mode in frm. */
    public static final int DYNAMIC = 7;

    public static final List<Rounding> ALL = List.of(values());

    /** The magnitude {@code value} without its low {@code dropped} bits, which number 1 to 63, rounded. */
    long shorten(long value, int dropped, boolean negative) {
        long kept = value >>> dropped;
        long rest = value & ((1L << dropped) - 1);
        long half = 1L << (dropped - 1);
        boolean grows = switch (this) {
            case RNE -> rest > half || (rest == half && (kept & 1) != 0);
            case RMM -> rest >= half;
            case RTZ, RDN, RUP -> rest != 0 && !truncates(negative);
        };
        return grows ? kept + 1 : kept;
    }

    /** Whether numbers of this sign always move towards zero. */
    boolean truncates(boolean negative) {
        return this == RTZ || this == (negative ? RUP : RDN);
    }
}
