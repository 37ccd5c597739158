package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.reference.qemu.probe.Behaviours;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Profile;

/** An installed QEMU. What it can do is found by asking it; its version is only for people to read. */
public final class Qemu {
    public static final String DEFAULT_PROGRAM = "qemu-system-riscv64";

    static final Duration ANSWERING_TIME = Duration.ofSeconds(30);

    private static final String INSTALLING = "Install it (Debian 13 and later: qemu-system-riscv; Debian 12, Ubuntu"
            + " 22.04 and 24.04: qemu-system-misc; Homebrew: qemu), or name it with --qemu";
    private static final Pattern VERSION = Pattern.compile("version v?(\\d{1,3}\\.\\d{1,3}(\\.\\d{1,3})*)");

    private final String program;
    private final String version;
    private final AnswerCache answers;

    /** By whether the CPU is that of a guest with a {@link Boot}. */
    private final Map<Boolean, Behaviours> behaviours = new HashMap<>();

    private Qemu(String program, String banner) {
        Matcher number = VERSION.matcher(banner);
        this.program = program;
        this.version = number.find() ? number.group(1) : "(version unknown)";
        this.answers = new AnswerCache(program, banner);
    }

    /** The QEMU that the user chose, or else the one that TANDEM_QEMU names, or else the one on the PATH. */
    public static Qemu find(Optional<String> chosen) {
        String program = programFor(chosen);
        String banner = output(program, "--version");
        if (!banner.contains("QEMU") && !output(program, "-help").contains("-icount")) {
            throw new UndecidedException(program + " is not QEMU: --version printed '"
                    + banner.lines().findFirst().orElse("") + "'");
        }
        return new Qemu(program, banner);
    }

    static String programFor(Optional<String> chosen) {
        return chosen.or(() -> Optional.ofNullable(System.getenv("TANDEM_QEMU")))
                .filter(name -> !name.isBlank())
                .orElse(DEFAULT_PROGRAM);
    }

    private static String output(String program, String flag) {
        try {
            return ChildProcess.output(List.of(program, flag), ANSWERING_TIME);
        } catch (IOException e) {
            throw new UndecidedException(
                    "cannot run QEMU (%s): %s. %s".formatted(program, e.getMessage(), INSTALLING), e);
        }
    }

    public String program() {
        return program;
    }

    public String version() {
        return version;
    }

    public QemuFlags flags() {
        return QemuFlags.of(this);
    }

    /** Throws {@link PluginException} if the plugin does not load into this QEMU. */
    public PluginSupport pluginSupport() {
        return PluginSupport.of(this);
    }

    /** Why the plugin does not load into this QEMU, if it does not. */
    public Optional<String> pluginObstacle() {
        try {
            pluginSupport();
            return Optional.empty();
        } catch (PluginException e) {
            return Optional.of(e.obstacle());
        }
    }

    /**
     * The answer to a question about this binary, which is asked once and then kept in the user's cache.
     *
     * @param question one line, with all that the answer depends on besides the binary
     * @param parse gives nothing for a damaged answer, which is then asked for again
     */
    public <T> T remember(String question, Supplier<String> ask, Function<String, Optional<T>> parse) {
        return answers.remember(question, ask, parse);
    }

    /** A command line for it. Each of {@code variables} is NAME=VALUE. */
    List<String> command(List<String> variables, List<String> flags) {
        List<String> command = new ArrayList<>();
        if (!variables.isEmpty()) {
            command.addAll(List.of("sh", "-c", "export " + String.join(" ", variables) + "; exec \"$@\"", "sh"));
        }
        command.add(program);
        command.addAll(flags);
        return command;
    }

    /** What the probes find. They run on the first call, unless the cache has their answers. */
    public Behaviours behaviours() {
        return behaviours(false);
    }

    /** The same for the CPU that this guest gets. */
    public Behaviours behaviours(Guest guest) {
        return behaviours(guest.boot().isPresent());
    }

    private synchronized Behaviours behaviours(boolean isTrimmed) {
        return behaviours.computeIfAbsent(isTrimmed, key -> ProbeRun.of(this, key));
    }

    public Profile profile() {
        return behaviours().profile();
    }

    /** What a result must say of a QEMU whose behaviours are not all known. */
    public List<String> warnings(Guest guest) {
        return behaviours(guest).warning(toString()).stream().toList();
    }

    @Override
    public String toString() {
        return "QEMU " + version;
    }
}
