package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Stubs;

/** What ci/packages.sh asks of a stand-in for apt, on a system that has Java 11 and nothing else. */
class PackagesScriptTest {
    /** Only the two functions that look at the host's own folders are replaced. */
    private static final String INSTALL = """
            set -euo pipefail
            cd .. && export PATH=$1/tools TOP=$1 JAVA_HOME=$1/11
            source ci/packages.sh
            system=$2
            os_release() { echo "$system"; }
            installed_java_home() { [[ -e $TOP/installed ]] && echo "$TOP/new"; }
            install_missing "${!3}"
            echo "$JAVA_HOME"
            """;

    @TempDir
    Path top;

    private Path tools;

    @BeforeEach
    void layOut() throws IOException {
        tools = Stubs.toolsIn(top.resolve("tools"), "env grep");
        Stubs.write(tools.resolve("sudo"), "exec \"$@\"");
        Stubs.write(tools.resolve("apt-get"), "[ $1 = update ] || echo \"$*\" >\"$TOP/installed\"");
        Stubs.write(top.resolve("11/bin/java"), "echo 'openjdk version \"11.0.22\"'");
        Stubs.write(top.resolve("11/bin/javac"), "");
    }

    @AfterEach
    void removeLinks() {
        Stubs.removeLinksIn(top);
    }

    private Cli install(String system, int defaultJava, String known, String list) throws IOException {
        Stubs.write(tools.resolve("apt-cache"), """
                case $* in
                depends*) echo '  Depends: openjdk-%d-jdk-headless' ;;
                'madison %2$s') echo '%2$s | 1.0 | mirror stable/main amd64 Packages' ;;
                madison*) echo "$2 | 2.0 | mirror stable-backports/main amd64 Packages" ;;
                esac""".formatted(defaultJava, known));
        return Shell.run(INSTALL, top, system, list);
    }

    @ParameterizedTest
    @CsvSource({
        "ubuntu, 11, openjdk-17-jdk-headless, qemu-system-misc",
        "debian, 17, default-jdk-headless, qemu-system-misc",
        "debian, 21, default-jdk-headless, qemu-system-riscv"
    })
    void eachSystemGetsItsOwnPackagesAndTheBuildTheNewJdk(String system, int defaultJava, String jdk, String qemu)
            throws IOException {
        assertThat(install(system, defaultJava, qemu, "TO_COMPARE")
                        .expectExit(0)
                        .out())
                .endsWith("/new\n");
        assertThat(Files.readString(top.resolve("installed")).strip().split(" "))
                .contains(jdk, qemu)
                .filteredOn(name -> name.contains("jdk") || name.contains("qemu"))
                .hasSize(2);
    }

    @Test
    void withoutAptThePackagesAreNamed() throws IOException {
        Files.delete(tools.resolve("apt-get"));
        Stubs.write(tools.resolve("brew"), "");
        assertThat(install("", 0, "none", "TO_BUILD").expectExit(3).err()).contains("jdk", "maven", "brew install");
    }
}
