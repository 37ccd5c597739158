package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** The archive, unpacked read-only under an awkward path, and run by a user who is not root and has few tools. */
@Tag(Tags.QEMU)
class ArchiveIT {
    private static final String TOOLS = "bash sh sleep readlink dirname cksum stat mkdir flock rm find touch mv java";
    private static final String QEMU = Qemus.withPlugins().get(0);

    /** Takes the home, the PATH and the command. */
    private static final String AS_A_USER = """
            cd "$1" || exit
            ((EUID)) || drop=(setpriv --reuid=65534 --regid=65534 --clear-groups)
            exec "${drop[@]}" env -i HOME="$1" TMPDIR="$1/tmp, too" PATH="$2" "${@:3}"
            """;

    @TempDir
    static Path top;

    private static Path home;
    private static Path installed;
    private static Path misfit;

    @BeforeAll
    static void unpack() throws IOException {
        home = top.resolve("a home, of sorts");
        installed = unpackInto("my tools, shared");
        misfit = unpackInto("built elsewhere");
        try (FileSystem jar = FileSystems.newFileSystem(misfit.resolve("lib/tandem/tandem.jar"))) {
            Path plugin = jar.getPath("tandem/plugin/libtandem.so");
            byte[] elf = Files.readAllBytes(plugin);
            int machineType = 18;
            elf[machineType]++;
            Files.write(plugin, elf);
        }
        Shell.run("""
                set -e
                mkdir -p "$1/tools" "$2/tmp, too"
                for tool in $3; do ln -s "$(command -v "$tool")" "$1/tools"; done
                chmod -R a+rX,a-w "$1"/*/
                chmod a+rx "$1"
                chmod -R a+rwx "$2"
                """, top, home, TOOLS + " " + QEMU).expectExit(0);
    }

    /** JUnit would warn of each link that it deletes. */
    @AfterAll
    static void removeTheTools() {
        Shell.run("chmod -R u+w \"$1\" && rm -r \"$1/tools\"", top).expectExit(0);
    }

    private static Path unpackInto(String name) throws IOException {
        Path folder = Files.createDirectory(top.resolve(name));
        Shell.run("tar -xzf \"$1\" --strip-components=1 -C \"$2\"", System.getProperty("tandem.archive"), folder)
                .expectExit(0);
        return folder;
    }

    private static Cli run(Path prefix, String path, Object... arguments) {
        Stream<Object> first = Stream.of(home, path, "TANDEM_QEMU=" + QEMU, prefix.resolve("bin/tandem"));
        return Shell.run(AS_A_USER, Stream.concat(first, Stream.of(arguments)).toArray());
    }

    private static Cli withFewTools(Path prefix, Object... arguments) {
        return run(prefix, top.resolve("tools").toString(), arguments);
    }

    private static List<Path> cached(String suffix) throws IOException {
        try (Stream<Path> files = Files.walk(home)) {
            return files.filter(file -> file.toString().endsWith(suffix)).toList();
        }
    }

    @Test
    void itComparesRecordsChecksAndFuzzes() {
        Cli diff = withFewTools(
                        installed,
                        "diff",
                        "--memory",
                        Qemus.SMALL_MEMORY,
                        "--cmd",
                        "echo hi",
                        "--record",
                        "a, b",
                        "--json")
                .expectExit(0);
        JsonNode check =
                withFewTools(installed, "check", "a, b", "--json").expectExit(0).json();
        Cli fuzz = withFewTools(installed, "fuzz", "--variant", "bug-span", "--fail-fast", "--jobs", 1, "--json");

        assertThat(diff.err()).isEmpty();
        assertThat(check.get("instructions")).isEqualTo(diff.json().get("instructions"));
        assertThat(fuzz.expectExit(1).json().get("findings")).isNotEmpty();
        assertThat(home.resolve("tmp, too")).isEmptyDirectory();
    }

    @Test
    void aPluginForAnotherHostIsCompiledOnceOrElseTheLogIsAnnounced() throws IOException {
        Object[] diff = {"diff", "--memory", Qemus.SMALL_MEMORY, "--inject", "result@2000", "--json"};
        Cli noCompiler = withFewTools(misfit, diff).expectExit(1);
        Cli compiled = run(misfit, System.getenv("PATH"), diff).expectExit(1);
        Cli reused = withFewTools(misfit, diff).expectExit(1);

        assertThat(noCompiler.err()).contains("The plugin cannot load", "text log", "nor can it be compiled here: cc");
        assertThat(noCompiler.json().get("reference").asText()).startsWith("the log of QEMU");
        assertThat(List.of(compiled, reused))
                .allSatisfy(each ->
                        assertThat(each.json().get("reference").asText()).startsWith("QEMU"));
        assertThat(cached("libtandem.so")).hasSize(1);
    }

    @Test
    void classesComeFromTheCacheAndADamagedArchiveIsReplacedInSilence() throws IOException {
        String listing = "TANDEM_JAVA_OPTIONS=-Xlog:cds";
        Cli shared =
                Shell.run(AS_A_USER, home, top.resolve("tools"), listing, installed.resolve("bin/tandem"), "--version");
        assertThat(shared.expectExit(0).out()).containsPattern("Opened .*archive .*/tandem/classes/");

        for (Path archive : cached(".jsa")) {
            byte[] start = Arrays.copyOf(Files.readAllBytes(archive), 1 << 16);
            Files.delete(archive);
            Files.write(archive, start);
        }
        Cli mended = withFewTools(installed, "--version").expectExit(0);
        assertThat(mended.out() + mended.err()).matches("tandem [\\w.-]+\n");
    }

    @Test
    void theManPageAndTheCompletionKnowTheFlags() {
        Cli completed = Shell.run("""
                source "$1"
                COMP_WORDS=(tandem diff --rec) COMP_CWORD=2 COMP_LINE='tandem diff --rec'
                _complete_tandem
                echo "${COMPREPLY[@]}"
                """, installed.resolve("share/bash-completion/completions/tandem"));

        assertThat(completed.out()).isEqualTo("--record\n");
        assertThat(installed.resolve("share/man/man1/tandem.1"))
                .content()
                .contains(".SS tandem fuzz replay", "\\-\\-record FILE", "EXIT STATUS");
        assertThat(installed.resolve("share/tandem/plugin/plugin.c")).exists();
    }
}
