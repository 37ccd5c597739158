package tandem.difftest.fuzz.agent;

/** The comments at the top of a finding's C file. */
public final class CFile {
    private static final int WIDTH = 110;

    private CFile() {}

    public static String header(String summary, String name) {
        return comment(summary)
                + comment("Put this file in user/, add $U/_%1$s to UPROGS in the Makefile, and type %1$s in xv6."
                        .formatted(name));
    }

    /** A panic's message is the guest's text, and must not end the comment or continue it. */
    public static String comment(String text) {
        String tame = text.replaceAll("[^ -~]|\\\\|\\?(?=\\?)", "_") + " ";
        return tame.replaceAll("(.{1," + WIDTH + "}|\\S+) +", "// $1\n");
    }
}
