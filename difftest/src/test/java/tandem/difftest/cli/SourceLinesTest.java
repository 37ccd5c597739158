package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.EditedTree;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;
import tandem.difftest.testing.Toolchain;

@Tag(Tags.QEMU)
class SourceLinesTest {
    private static final String WILD_STORE = "*(volatile int *)8 = 1; // <b>&";

    @TempDir
    static Path built;

    @TempDir
    Path folder;

    private static EditedTree tree;

    @BeforeAll
    static void plantAStoreThatFaultsInTheKernel() throws IOException {
        tree = EditedTree.in(built)
                .replace(
                        "kernel/sys_process.c",
                        "    return heap_move_break(",
                        "    " + WILD_STORE + "\n    return heap_move_break(")
                .build("-Wno-array-bounds");
    }

    private static JsonNode frames(Object... guest) {
        Object[] command = Stream.concat(Stream.of("run", "--cmd", "echo", "--json"), Stream.of(guest))
                .toArray();
        return Cli.run(command).expectExit(4).json().at("/panic/backtrace");
    }

    private static JsonNode frameIn(String function, JsonNode frames) {
        return frames.findParents("source").stream()
                .filter(frame -> frame.at("/source/function").asText().equals(function))
                .findFirst()
                .orElseThrow(() -> new AssertionError(function + " is not in " + frames));
    }

    private static String textOfTheStore(Object... guest) {
        return frameIn("sys_sbrk", frames(guest)).at("/source/text").asText();
    }

    private Path copy() {
        Shell.run("cp -pR \"$1\"/. \"$2\"", built, folder).expectExit(0);
        return folder;
    }

    @Test
    void aBacktraceLeadsThroughBothTrapsToTheProgram() throws IOException {
        Path page = folder.resolve("page.html");

        String out =
                Cli.run("run", "--xv6", built, "--cmd", "echo").expectExit(4).err();
        Cli.run("diff", "--xv6", built, "--cmd", "echo", "--html", page).expectExit(4);

        assertThat(out)
                .containsSubsequence(
                        tree.lineOf("kernel/trap.c", "panic(\"kerneltrap"),
                        "<kernel_vector+",
                        "-- store_page_fault in supervisor mode, with tval 0x8 --",
                        "<sys_sbrk+",
                        tree.lineOf("kernel/sys_process.c", WILD_STORE),
                        WILD_STORE,
                        "inlined handle_user_trap",
                        "<user_trap+",
                        "-- user_ecall --");
        assertThat(Files.readString(page)).contains("(volatile int *)8", "// &lt;b&gt;&amp;");
    }

    @Test
    void jsonHasTheTrapTheLineAndTheInlinedCalls() throws IOException {
        JsonNode frames = frames("--xv6", built);

        JsonNode store = frameIn("sys_sbrk", frames);
        assertThat(store.at("/trap/cause").asText()).isEqualTo("store_page_fault");
        assertThat(store.at("/source/file").asText() + ":" + store.at("/source/line"))
                .isEqualTo(tree.lineOf("kernel/sys_process.c", WILD_STORE));
        assertThat(frameIn("handle_user_trap", frames)
                        .at("/inlined_at/0/function")
                        .asText())
                .isEqualTo("user_trap");
        assertThat(frames.findValuesAsText("program")).containsOnly("sh");
    }

    @Test
    void aProgramsOwnLinesFollowThoseOfTheKernel() {
        JsonNode frames = frames("--variant", "no-handler");

        JsonNode fault = frameIn("grow_heap", frames);
        assertThat(fault.get("program").asText()).isEqualTo("sh");
        assertThat(fault.at("/source/text").asText()).isEqualTo("chunk->size_class = size_class;");
        assertThat(frameIn("space_destroy", frames).at("/source/text").asText()).startsWith("panic(\"uvmunmap");
        assertThat(frames.findValuesAsText("symbol")).anyMatch(symbol -> symbol.startsWith("main+"));
    }

    @Test
    void aFileThatChangedAfterTheBuildIsNamedButNotQuoted() throws IOException {
        Path source = copy().resolve("kernel/sys_process.c");
        assertThat(textOfTheStore("--xv6", folder)).isEqualTo(WILD_STORE);

        Files.setLastModifiedTime(source, FileTime.from(Instant.now().plusSeconds(5)));

        assertThat(textOfTheStore("--xv6", folder)).isEmpty();
    }

    @Test
    void aLinkOutOfTheTreeIsNotFollowed() throws IOException {
        Path source = copy().resolve("kernel/sys_process.c");
        Files.delete(source);
        Files.createSymbolicLink(source, built.resolve("kernel/sys_process.c"));

        assertThat(textOfTheStore("--xv6", folder)).isEmpty();
    }

    @Test
    void aKernelThatIsNamedAloneFindsItsTree() {
        assertThat(textOfTheStore("--kernel", tree.kernel(), "--disk", built.resolve("fs.img")))
                .isEqualTo(WILD_STORE);
    }

    @Test
    void aRecordingQuotesTheTreeOnlyWhileThatHasItsKernel() throws IOException {
        Path top = Files.createDirectory(folder.resolve("tree"));
        Path recording = folder.resolve("boot.tandem");
        EditedTree own = EditedTree.in(top).build("-fdebug-prefix-map=" + top + "=" + top);
        Cli.run("diff", "--xv6", top, "--record", recording).expectExit(0);
        String text = "/harts/0/source/text";

        assertThat(Cli.run("show", recording, "--at", "5000", "--json")
                        .json()
                        .at(text)
                        .asText())
                .isNotEmpty();
        own.replace("kernel/trap.c", "\"kerneltrap\"", "\"trap\"").build();
        JsonNode later = Cli.run("show", recording, "--at", "5000", "--json").json();
        assertThat(later.at(text).isTextual()).isTrue();
        assertThat(later.at(text).asText()).isEmpty();
    }

    @Test
    void withoutDebuggingInformationThereAreStillSymbols() {
        Shell.run(Toolchain.PREFIX + "strip -g \"$1/kernel/kernel\"", copy()).expectExit(0);

        JsonNode frames = frames("--xv6", folder);

        assertThat(frames.findValues("source")).isEmpty();
        assertThat(frames.findValuesAsText("symbol")).anyMatch(symbol -> symbol.startsWith("sys_sbrk+"));
    }

    @Test
    void aDivergenceAndItsOriginsHaveTheirLines() {
        String out = Cli.run("bisect", Sample.echo().file(), "--qemu", Qemus.any(), "--inject", "result@5000")
                .expectExit(1)
                .out();

        assertThat(out).containsPattern("In the source\n.* \\w+/\\w+\\.[ch]:\\d+  \\S");
        assertThat(out).containsPattern("written by .* \\w+/\\w+\\.[ch]:\\d+ .*[;{)]\n");
    }
}
