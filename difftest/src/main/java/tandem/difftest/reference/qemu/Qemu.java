package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Profile;

/** An installed QEMU, and what follows from its version. */
public record Qemu(String program, int major, int minor, String version) {
    public static final String DEFAULT_PROGRAM = "qemu-system-riscv64";

    private static final Pattern VERSION = Pattern.compile("QEMU emulator version ((\\d{1,3})\\.(\\d{1,3})[\\d.]*)");

    /** The QEMU that the user chose, or else the one that TANDEM_QEMU names, or else the one on the PATH. */
    public static Qemu find(Optional<String> chosen) {
        String program = chosen.or(() -> Optional.ofNullable(System.getenv("TANDEM_QEMU")))
                .filter(name -> !name.isBlank())
                .orElse(DEFAULT_PROGRAM);
        String banner;
        try {
            banner = ChildProcess.output(List.of(program, "--version"), Duration.ofSeconds(10));
        } catch (IOException e) {
            throw new UndecidedException(
                    "cannot run QEMU (%s): %s. Install it (Debian and Ubuntu: qemu-system-misc), or name it with --qemu"
                            .formatted(program, e.getMessage()),
                    e);
        }
        Matcher version = VERSION.matcher(banner);
        if (!version.find()) {
            throw new UndecidedException(program + " is not QEMU: --version printed '"
                    + banner.lines().findFirst().orElse("") + "'");
        }
        return new Qemu(
                program, Integer.parseInt(version.group(2)), Integer.parseInt(version.group(3)), version.group(1));
    }

    private boolean isAtLeast(int wantedMajor, int wantedMinor) {
        return major > wantedMajor || (major == wantedMajor && minor >= wantedMinor);
    }

    public Profile profile() {
        return isAtLeast(9, 0) ? Profile.QEMU_10_0 : Profile.QEMU_7_2;
    }

    /** Whether this is a version that the emulator has a profile of. Others get the nearer one. */
    public boolean isTested() {
        return profile().toString().equals("qemu-" + major + "." + minor);
    }

    /** Without the register API, registers are stale inside a block of several instructions. */
    boolean hasRegisterApi() {
        return isAtLeast(9, 2);
    }

    /** The flags that make each instruction a block of its own. */
    public List<String> oneInstructionABlock() {
        return isAtLeast(8, 1) ? List.of("-accel", "tcg,one-insn-per-tb=on") : List.of("-singlestep");
    }

    @Override
    public String toString() {
        return "QEMU " + version;
    }
}
