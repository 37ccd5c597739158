package tandem.difftest.testing;

import java.util.List;
import tandem.difftest.reference.qemu.Qemu;

/** The QEMUs that the tests run against: those in TANDEM_TEST_QEMUS, between colons, or else the one on the PATH. */
public final class Qemus {
    /** For {@code @MethodSource}. */
    public static final String EACH = "tandem.difftest.testing.Qemus#all";

    private Qemus() {}

    public static List<String> all() {
        return List.of(System.getenv()
                .getOrDefault("TANDEM_TEST_QEMUS", Qemu.DEFAULT_PROGRAM)
                .split(":"));
    }

    /** For a test in which the version does not matter. */
    public static String any() {
        return all().get(all().size() - 1);
    }
}
