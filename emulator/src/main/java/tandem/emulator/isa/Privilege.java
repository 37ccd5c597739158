package tandem.emulator.isa;

import java.util.Locale;

/** The privilege modes, from least to most. */
public enum Privilege {
    USER(0),
    SUPERVISOR(1),
    MACHINE(3);

    private final int code;

    Privilege(int code) {
        this.code = code;
    }

    /** The mode with this code. The reserved code 2 gives {@link #USER}, as in QEMU 7.2. */
    public static Privilege of(long code) {
        return code == 1 ? SUPERVISOR : code == 3 ? MACHINE : USER;
    }

    public int code() {
        return code;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
