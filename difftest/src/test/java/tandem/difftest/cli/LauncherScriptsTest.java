package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Stubs;

/** Both launchers, behind links, on a host with BSD's tools, no flock, and a Java that only prints its arguments. */
class LauncherScriptsTest {
    private static final String LAYOUT = """
            set -e
            dist=difftest/src/main/dist
            mkdir -p "$1/checkout/"{$dist,xv6,emulator/src/main} "$1/prefix/"{bin,lib/tandem} "$1/links"
            cp ../tandem "$1/checkout"
            cp ../$dist/*.sh "$1/checkout/$dist"
            cp ../$dist/*.sh "$1/prefix/lib/tandem"
            install ../$dist/tandem "$1/prefix/bin"
            cd "$1"
            touch checkout/{.,emulator,difftest}/pom.xml prefix/lib/tandem/tandem.jar
            ln -s ../checkout/tandem links/checkout
            ln -s ../prefix/bin/tandem links/near
            ln -s "$1/links/near" links/archive
            """;

    private static final String HOST = """
            cd "$1" && export PATH=$1/tools HOME=$1 OSTYPE=darwin23
            unset JAVA_HOME XDG_CACHE_HOME TANDEM_CDS TANDEM_JAVA_OPTIONS
            """;

    @TempDir
    Path folder;

    private Path top;

    @BeforeEach
    void layOut() throws IOException {
        top = folder.toRealPath().resolve("my mac");
        Path tools = Stubs.toolsIn(top.resolve("tools"), "bash cat cksum dirname find ln mkdir mv rm sleep touch");
        Path gnu = Stubs.toolsIn(top.resolve("gnu"), "readlink stat");
        Stubs.write(tools.resolve("readlink"), "[ $# = 1 ] && exec '%s/readlink' \"$1\"".formatted(gnu));
        Stubs.write(tools.resolve("stat"), "[ $2 = -f ] && shift 3 && exec '%s/stat' -Lc %%Y \"$@\"".formatted(gnu));
        Stubs.write(tools.resolve("mvn"), "echo built >>\"$HOME/builds\"; sleep 0.3; touch difftest/target/tandem.jar");
        Shell.run(LAYOUT, top).expectExit(0);
        Files.createSymbolicLink(tools.resolve("java"), Path.of("../jdk/bin/java"));
        installJava("17.0.15", true);
    }

    @AfterEach
    void removeLinks() {
        Stubs.removeLinksIn(top);
    }

    private void installJava(String version, boolean hasReleaseFile) throws IOException {
        Stubs.write(top.resolve("jdk/bin/java"), """
                echo "$*" >>"$HOME/starts"
                case $* in
                -version) echo 'openjdk version "%s" 2024-01-16' >&2 ;;
                *-Xmistake*) echo 'Unrecognized option: -Xmistake' >&2; exit 1 ;;
                *-Xshare:dump*) for word; do case $word in *ArchiveFile=*) echo classes >"${word#*=}" ;; esac; done ;;
                *) printf '%%s\\n' "$@" ;;
                esac""".formatted(version));
        Files.writeString(top.resolve("jdk/release"), hasReleaseFile ? "JAVA_VERSION=\"" + version + "\"\n" : "");
    }

    private Cli type(String command) {
        return Shell.run(HOST + command, top);
    }

    @ParameterizedTest
    @CsvSource({"checkout, checkout/difftest/target", "archive, prefix/lib/tandem"})
    void javaStartsOnceWithItsClassArchiveAndNoFlagOfLinux(String launcher, String jars) {
        type("links/" + launcher).expectExit(0);
        Cli second = type("rm starts; links/" + launcher + " run 'a b' ''").expectExit(0);

        assertThat(second.err()).isEmpty();
        assertThat(second.out())
                .contains("-XX:SharedArchiveFile=")
                .doesNotContain("HugePages")
                .endsWith("-jar\n" + top.resolve(jars) + "/tandem.jar\nrun\na b\n\n");
        assertThat(top.resolve("starts")).content().hasLineCount(1);
        assertThat(type("OSTYPE=linux-gnu links/" + launcher).out()).contains("HugePages");
    }

    @ParameterizedTest
    @CsvSource({
        "11.0.22, true, is Java 11",
        "1.8.0_402, true, is Java 8",
        "1.8.0_402, false, is Java 8",
        "?, false, does not start"
    })
    void anOldJavaIsUndecidedAndNothingIsBuilt(String version, boolean hasReleaseFile, String problem)
            throws IOException {
        installJava(version, hasReleaseFile);
        assertThat(Stream.of("links/checkout", "links/archive", "JAVA_HOME=$HOME/jdk links/archive"))
                .allSatisfy(command -> assertThat(type(command).expectExit(3).err())
                        .contains("java " + problem + ", and Tandem needs Java 17 or later"));
        assertThat(top.resolve("builds")).doesNotExist();
    }

    @Test
    void aWrapperOfANewJavaWillDoButNotAMissingJavaOrABadOption() throws IOException {
        installJava("25", false);
        assertThat(type("TANDEM_JAVA_OPTIONS='-Xmx1g -ea' links/archive")
                        .expectExit(0)
                        .out())
                .contains("\n-Xmx1g\n-ea\n-jar\n");
        assertThat(type("TANDEM_JAVA_OPTIONS=-Xmistake links/archive")
                        .expectExit(3)
                        .err())
                .contains("does not start with TANDEM_JAVA_OPTIONS", "Unrecognized option");
        assertThat(type("JAVA_HOME=$HOME/none links/archive").expectExit(3).err())
                .contains("cannot find");
    }

    @Test
    void ofLaunchersThatStartAtOnceOneBuilds() {
        type("links/checkout & links/checkout && wait $!").expectExit(0);
        assertThat(top.resolve("builds")).content().hasLineCount(1);
    }

    @Test
    void theLockOfADeadLauncherIsTakenAndAFailedBuildIsUndecided() throws IOException {
        Stubs.write(top.resolve("tools/mvn"), "echo 'a mistake'; exit 1");
        Cli result = type("""
                mkdir checkout/difftest/target
                ln -s "$(bash -c 'echo $$')" checkout/difftest/target/build.lock.pid
                links/checkout""");
        assertThat(result.expectExit(3).err()).contains("a mistake", "the build failed");
        assertThat(Files.isSymbolicLink(top.resolve("checkout/difftest/target/build.lock.pid")))
                .isFalse();
    }
}
