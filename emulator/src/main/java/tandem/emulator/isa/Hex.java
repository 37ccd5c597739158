package tandem.emulator.isa;

/** How machine values are written everywhere. */
public final class Hex {
    private Hex() {}

    public static String of(long value) {
        return "0x" + Long.toHexString(value);
    }

    /** With all sixteen digits, for columns. */
    public static String padded(long value) {
        return String.format("0x%016x", value);
    }
}
