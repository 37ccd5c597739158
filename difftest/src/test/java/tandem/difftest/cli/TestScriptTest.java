package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Stubs;
import tandem.difftest.testing.Tags;

/** What a copy of ci/test runs and leaves out, with stand-ins for the tools of each system. */
@Tag(Tags.QUICK)
class TestScriptTest {
    private static final String COPY = """
            mkdir -p "$1"/{.ci,difftest/src/main} && cp -R ../ci ../tandem "$1" &&
            cp -R src/main/dist "$1/difftest/src/main" &&
            echo 'os_release() { echo "$SYSTEM"; }; choose_jdk() { :; }' >>"$1/ci/packages.sh"
            """;

    @TempDir
    Path top;

    private Path tools;

    /** A system that has all but a browser. Maven and make only say how they were called. */
    @BeforeEach
    void layOut() throws IOException {
        Shell.run(COPY, top).expectExit(0);
        tools = Stubs.toolsIn(top.resolve("tools"), "bash dirname env grep rm xargs");
        for (String tool : "patch cc riscv64-elf-gcc shellcheck git clang gdb-multiarch cpio apt-cache".split(" ")) {
            Stubs.write(tools.resolve(tool), "");
        }
        Stubs.write(tools.resolve("sudo"), "exec \"$@\"");
        Stubs.write(tools.resolve("uname"), "echo Linux");
        Stubs.write(tools.resolve("apt-get"), "echo \"apt-get $*\"");
        Stubs.write(tools.resolve("make"), "echo \"make $*\"");
        Stubs.write(tools.resolve("mvn"), "echo \"mvn $* with ${TANDEM_QEMU:-the usual QEMU}\"; exit ${STATUS:-0}");
        Stubs.write(tools.resolve("qemu-system-riscv64"), "echo version 7.2.1");
        Stubs.write(top.resolve("ci/unpack-qemu"), "echo unpacked-$1");
        Stubs.write(top.resolve("ci/unpack-linux"), "[ $SYSTEM = debian ] || exit 3; echo linux");
    }

    @AfterEach
    void removeLinks() {
        Stubs.removeLinksIn(top);
    }

    private Cli test(String variables, String arguments) {
        return Shell.run("env -i PATH=\"$1/tools\" $2 \"$1/ci/test\" $3", top, variables, arguments);
    }

    @Test
    void ubuntuPassesAndEndsByNamingWhatItCouldNotRun() throws IOException {
        Stubs.write(tools.resolve("chromium-browser"), "exec /snap/bin/chromium \"$@\"");
        String out = test("SYSTEM=ubuntu", "").expectExit(0).out();

        assertThat(out).contains("-DexcludedGroups=browser,linux,other-qemus", "src/main/c lint");
        assertThat(out.substring(out.indexOf("could not be run")))
                .contains("browser: Put google-chrome", "linux: Copy", "other-qemus: ")
                .doesNotContain("mvn");
    }

    @Test
    void aFailingTestStillFailsThere() {
        assertThat(test("SYSTEM=ubuntu STATUS=1", "").expectExit(1).out()).contains("could not be run");
    }

    @Test
    void aSystemWithoutAptLeavesOutWhatItLacks() throws IOException {
        Files.delete(tools.resolve("apt-get"));
        Files.delete(tools.resolve("gdb-multiarch"));
        Files.delete(tools.resolve("shellcheck"));
        Stubs.write(tools.resolve("uname"), "echo Darwin");
        assertThat(test("SYSTEM=", "").expectExit(0).out())
                .contains("-DexcludedGroups=shellcheck,gdb,browser,linux,linux-host,other-qemus");
    }

    @Test
    void withCiSetNothingIsLeftOut() throws IOException {
        assertThat(test("SYSTEM=ubuntu CI=true", "").expectExit(3).err()).contains("is a snap", "google-chrome");

        Stubs.write(tools.resolve("google-chrome"), "");
        assertThat(test("SYSTEM=ubuntu CI=true", "").expectExit(3).out()).doesNotContain("mvn");
        assertThat(test("SYSTEM=ubuntu CI=true TANDEM_TEST_LINUX=folder", "")
                        .expectExit(0)
                        .out())
                .contains("verify")
                .doesNotContain("excludedGroups", "could not be run");
    }

    @Test
    void debianInstallsAndUnpacksAllThatItNeeds() {
        Cli run = test("SYSTEM=debian", "").expectExit(0);
        assertThat(run.err()).contains("install", "chromium");
        assertThat(run.out())
                .contains("qemu-system-riscv64:unpacked-5.2:unpacked-10.0:unpacked-11.1\n", "with the usual QEMU")
                .doesNotContain("excludedGroups", "could not be run");
    }

    @Test
    void aDebianWhoseQemuHasNoPluginsGetsAnother() throws IOException {
        Stubs.write(tools.resolve("qemu-system-riscv64"), "[ $1 != -plugin ] && echo version 5.2.0");
        assertThat(test("SYSTEM=debian", "--quick").expectExit(0).out())
                .contains("qemu-system-riscv64:unpacked-7.2\n", "-Dgroups=quick with unpacked-7.2");
    }
}
