package tandem.emulator.isa;

import java.util.List;

/** The registers, by their ABI names. The floating-point ones are numbered after the integer ones. */
public final class Register {
    /** Of either kind. */
    public static final int COUNT = 32;

    public static final int FIRST_FLOAT = COUNT;
    public static final int TOTAL = 2 * COUNT;
    public static final int RA = 1;
    public static final int SP = 2;
    public static final int FP = 8;
    public static final int A0 = 10;
    public static final int A1 = 11;
    public static final int A7 = 17;

    private static final List<String> NAMES = List.of(
            "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5", "a6",
            "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6", "ft0", "ft1",
            "ft2", "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0", "fa1", "fa2", "fa3", "fa4", "fa5", "fa6",
            "fa7", "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10",
            "ft11");

    private Register() {}

    public static boolean isFloat(int number) {
        return number >= FIRST_FLOAT;
    }

    public static String name(int number) {
        return NAMES.get(number);
    }

    public static int number(String name) {
        int number = NAMES.indexOf(name);
        if (number < 0) {
            throw new IllegalArgumentException(name + " is no register");
        }
        return number;
    }
}
