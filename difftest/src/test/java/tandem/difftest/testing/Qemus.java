package tandem.difftest.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.reference.qemu.Qemu;
import tandem.emulator.hart.Profile;
import tandem.emulator.machine.Board;

/** The QEMUs that the tests run against: those in TANDEM_TEST_QEMUS, between colons, or else the one on the PATH. */
public final class Qemus {
    /** For {@code @MethodSource}: each QEMU that has plugins. */
    public static final String EACH = "tandem.difftest.testing.Qemus#withPlugins";

    /** For {@code @MethodSource}: those without plugins too. */
    public static final String ALL = "tandem.difftest.testing.Qemus#all";

    /** For {@code @MethodSource}: each way in which the plugin can read each QEMU. */
    public static final String EACH_PATH = "tandem.difftest.testing.Qemus#paths";

    /** The least RAM with which every QEMU starts a kernel: 6.0 to 7.0 align the device tree to 16 MiB. */
    public static final String SMALL_MEMORY = "18M";

    public static final Board SMALL_BOARD = Board.DEFAULT.withRam(18 * Board.MIB);

    private static final Map<String, Qemu> FOUND = new ConcurrentHashMap<>();
    private static final Map<String, String> SCRIPTS = new ConcurrentHashMap<>();
    private static final ScratchFolder FOLDER = ScratchFolder.create();

    private Qemus() {}

    public static List<String> all() {
        return List.of(System.getenv()
                .getOrDefault("TANDEM_TEST_QEMUS", Qemu.DEFAULT_PROGRAM)
                .split(":"));
    }

    public static Qemu find(String program) {
        return FOUND.computeIfAbsent(program, name -> Qemu.find(Optional.of(name)));
    }

    /** Its profile, without the corrections that were taken into 10.0 after 10.0.2, which only the probes can tell. */
    public static Profile profileAtRelease(String program) {
        Qemu qemu = find(program);
        boolean isCorrected = qemu.version().startsWith("10.0.")
                && !qemu.version().equals("10.0.2")
                && qemu.profile().toString().startsWith("qemu-10.0,");
        return isCorrected ? Profile.QEMU_10_0 : qemu.profile();
    }

    /** A QEMU that has plugins and refuses ours fails the test, so that none drops out unnoticed. */
    public static List<String> withPlugins() {
        return all().stream().filter(Qemus::hasPlugins).toList();
    }

    private static boolean hasPlugins(String program) {
        Optional<String> obstacle = find(program).pluginObstacle();
        obstacle.ifPresent(reason -> assertThat(reason).endsWith("was built without plugins"));
        return obstacle.isEmpty();
    }

    /** For a test in which the version does not matter. */
    public static String any() {
        List<String> choices = withPlugins();
        return choices.get(choices.size() - 1);
    }

    /** One that was built without plugins, or else one that is made to say so. */
    public static String withoutPlugins() {
        return all().stream()
                .filter(program -> !hasPlugins(program))
                .findFirst()
                .orElseGet(() -> refusingPlugins("no-plugins", "plugin interface not enabled in this build"));
    }

    public static String refusingPlugins(String name, String complaint) {
        return behind(name, any(), "case \"$*\" in *' -plugin '*) echo '" + complaint + "' >&2; exit 1 ;; esac");
    }

    /** Each QEMU that has the register API, behind a script that holds the plugin to the official interface. */
    public static List<String> officialOnly() {
        return choosing("official", "1");
    }

    /** The same, but read as QEMU 8.1 to 9.1 are: with blocks that move, and no register API. */
    public static List<String> internalsOnly() {
        return choosing("internals", "0");
    }

    public static List<String> paths() {
        return Stream.of(withPlugins(), officialOnly(), internalsOnly())
                .flatMap(List::stream)
                .toList();
    }

    private static List<String> choosing(String name, String choice) {
        return withPlugins().stream()
                .filter(program -> find(program).pluginSupport().hasRegisterApi())
                .map(program -> behind(name, program, "export TANDEM_REGISTER_API=" + choice))
                .toList();
    }

    /** A QEMU whose CPU has one more property, such as {@code sstc=false}. */
    public static String withCpu(String program, String property) {
        return behind(property.replace('=', '-'), program, "set -- \"${@/#rv64/rv64," + property + "}\"");
    }

    /** A real QEMU behind a script of bash, which may change its arguments. The name tells the scripts apart. */
    public static String behind(String name, String program, String script) {
        String file = "qemu-%d-%s".formatted(all().indexOf(program), name);
        return SCRIPTS.computeIfAbsent(file, key -> {
            try {
                Path path = Files.writeString(
                        FOLDER.resolve(file), "#!/usr/bin/env bash\n" + script + "\nexec '" + program + "' \"$@\"\n");
                return Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"))
                        .toString();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }
}
