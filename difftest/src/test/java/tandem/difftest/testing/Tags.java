package tandem.difftest.testing;

/**
 * What a test needs beyond Java and the compilers that build Tandem. Maven takes these names in {@code -Dgroups} and
 * {@code -DexcludedGroups}. A class with properties needs jqwik's {@code @Tag} as well as JUnit's.
 */
public final class Tags {
    public static final String QEMU = "qemu";
    public static final String GDB = "gdb";
    public static final String GIT = "git";
    public static final String BROWSER = "browser";

    /** These need an older QEMU than the system may have. */
    public static final String OTHER_QEMUS = "other-qemus";

    /** Debian's Linux and firmware, which {@code ci/unpack-linux} fetches. */
    public static final String LINUX = "linux";

    /** A host that runs Linux, for LD_PRELOAD, /dev/shm and /dev/full. */
    public static final String LINUX_HOST = "linux-host";

    /** Not a need: these are the tests of {@code ci/test --quick}. */
    public static final String QUICK = "quick";

    private Tags() {}
}
