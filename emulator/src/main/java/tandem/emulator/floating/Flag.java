package tandem.emulator.floating;

/** The exception flags, as fflags holds them. */
public final class Flag {
    public static final int INEXACT = 1;
    public static final int UNDERFLOW = 1 << 1;
    public static final int OVERFLOW = 1 << 2;
    public static final int DIVIDE_BY_ZERO = 1 << 3;
    public static final int INVALID = 1 << 4;

    private Flag() {}
}
