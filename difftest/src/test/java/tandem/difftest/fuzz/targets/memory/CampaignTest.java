package tandem.difftest.fuzz.targets.memory;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.cli.Main;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
class CampaignTest {
    @TempDir
    Path folder;

    private List<String> arguments(String out, Object... more) {
        Stream<Object> fixed = Stream.of("fuzz", "--out", folder.resolve(out), "--qemu", Qemus.any(), "--json");
        return Stream.concat(fixed, Arrays.stream(more)).map(String::valueOf).toList();
    }

    private Cli fuzz(String out, Object... more) {
        return Cli.run(arguments(out, more).toArray());
    }

    private Cli onMutant(String out, int programs, Object... more) {
        Stream<Object> fixed = Stream.of("--variant", "bug-out-pointer", "--lockstep", "none", "--programs", programs);
        return fuzz(out, Stream.concat(fixed, Arrays.stream(more)).toArray());
    }

    private void assertSameCampaign(JsonNode one, JsonNode other) {
        for (String field : List.of("programs", "instructions", "edges")) {
            assertThat(one.path(field)).as(field).isEqualTo(other.path(field));
        }
        assertThat(one.findValues("program")).isNotEmpty().isEqualTo(other.findValues("program"));
    }

    @Test
    void aSeedGivesTheSameCampaignOnAnyNumberOfCoresAndAfterAKill() throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Djava.io.tmpdir=" + folder,
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName()));
        command.addAll(
                arguments("killed", "--variant", "bug-out-pointer", "--lockstep", "none", "--jobs", 1, "--time", "5m"));
        Path findings = folder.resolve("killed/findings");
        try (ChildProcess first = new ChildProcess(command, OutputStream.nullOutputStream())) {
            while (first.isAlive() && savedEdges(folder.resolve("killed")) == 0) {
                Thread.sleep(10);
            }
            assertThat(onMutant("killed", 1).expectExit(2).err()).contains("still running");
            ProcessHandle.of(first.pid()).orElseThrow().destroyForcibly();
            first.awaitExit(Duration.ofMinutes(1));
        }
        int programs = new ObjectMapper()
                        .readTree(folder.resolve("killed/campaign.json").toFile())
                        .at("/parts/0/tally/programs")
                        .asInt()
                + 600;

        JsonNode resumed =
                onMutant("killed", programs, "--jobs", 1).expectExit(1).json();

        assertSameCampaign(
                resumed, onMutant("whole", programs, "--jobs", 2).expectExit(1).json());
        assertThat(findings).isNotEmptyDirectory();
    }

    private static int savedEdges(Path out) throws IOException {
        Path state = out.resolve("campaign.json");
        return Files.exists(state)
                ? new ObjectMapper()
                        .readTree(state.toFile())
                        .findPath("edges")
                        .asText()
                        .length()
                : 0;
    }

    @Test
    void shardsRunDifferentProgramsAndMergeIntoOneFindingForEachCause() {
        JsonNode first =
                onMutant("1", 100, "--shard", "1/3", "--jobs", 1).expectExit(1).json();
        JsonNode second =
                onMutant("2", 100, "--shard", "2/3", "--jobs", 1).expectExit(1).json();

        JsonNode merged = merge("merged", "1", "2").expectExit(1).json();

        assertThat(first.path("instructions")).isNotEqualTo(second.path("instructions"));
        assertThat(merged.path("programs").asInt()).isEqualTo(200);
        assertThat(merged.path("edges").asInt())
                .isGreaterThanOrEqualTo(Math.max(
                        first.path("edges").asInt(), second.path("edges").asInt()));
        assertThat(merged.path("findings"))
                .singleElement()
                .satisfies(finding ->
                        assertThat(Path.of(finding.path("c").asText())).exists());
        assertThat(merged.path("notes").toString()).contains("lacks shard 3");
        assertThat(merge("twice", "1", "1").expectExit(2).err()).contains("would count twice");
        assertThat(merge("1", "1", "2").expectExit(2).err()).contains("holds another campaign");
    }

    private Cli merge(String out, String one, String other) {
        return Cli.run(
                "fuzz", "merge", folder.resolve(one), folder.resolve(other), "--out", folder.resolve(out), "--json");
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void everyProgramCanRunInLockstep(String qemu) {
        JsonNode json = Cli.run(
                        "fuzz",
                        "--programs",
                        30,
                        "--lockstep",
                        "all",
                        "--jobs",
                        1,
                        "--qemu",
                        qemu,
                        "--out",
                        folder,
                        "--json")
                .expectExit(0)
                .json();

        assertThat(json.path("programs_in_lockstep").asInt()).isEqualTo(30);
    }

    @Test
    void aDivergenceIsAFindingAgainstTheEmulator() {
        JsonNode json = fuzz("out", "--programs", 20, "--lockstep", "50%", "--jobs", 1, "--inject", "result@800000")
                .expectExit(1)
                .json();

        assertThat(json.path("findings").findValuesAsText("kind")).containsExactly("divergence");
    }

    @Test
    void aCampaignThatIsCutShortReportsWhatItHasFound() throws IOException {
        onMutant("out", 100, "--jobs", 1).expectExit(1);
        Files.delete(folder.resolve("out/report.html"));

        JsonNode json = onMutant("out", 100_000_000, "--jobs", 1, "--timeout", "8s")
                .expectExit(1)
                .json();

        assertThat(json.path("findings")).isNotEmpty();
        assertThat(json.path("notes").toString()).contains("cut short", "time limit");
        assertThat(folder.resolve("out/report.html")).exists();
    }

    @Test
    void warningsFailOnlyWhenStrict() {
        Object[] flags = {"--variant", "bug-result-32", "--programs", 300, "--lockstep", "none", "--jobs", 1};

        assertThat(fuzz("out", flags).expectExit(0).json().findValuesAsText("severity"))
                .containsExactly("warning");
        fuzz("out", Stream.concat(Arrays.stream(flags), Stream.of("--strict")).toArray())
                .expectExit(1);
    }

    @Test
    void thePageShowsFindingsAndUncoveredCodeAndKeepsAPanicsWordsAsText() throws IOException {
        Guest guest = Guest.bundled(Optional.of("bug-guard"));
        String kernel = new String(guest.kernel().bytes(), StandardCharsets.ISO_8859_1);
        Path marked = Files.write(
                folder.resolve("kernel"),
                kernel.replace("vm_map: remap", "<b>\033[2J</b> \\").getBytes(StandardCharsets.ISO_8859_1));
        Path disk = Files.write(folder.resolve("fs.img"), guest.disk());

        Cli fuzz = Cli.run(
                "fuzz",
                "--kernel",
                marked,
                "--disk",
                disk,
                "--fail-fast",
                "--programs",
                20_000,
                "--lockstep",
                "none",
                "--jobs",
                1,
                "--qemu",
                Qemus.any(),
                "--out",
                folder.resolve("out"));

        assertThat(fuzz.expectExit(1).out())
                .contains("<b>\\x1b[2J</b>", "<heap_touch+")
                .doesNotContain("\033");
        assertThat(folder.resolve("out/report.html"))
                .content()
                .contains("&lt;b&gt;", "<svg", "vm_release", "never ran")
                .doesNotContain("<b>\\x1b", "\033");
    }

    @Test
    void aFolderIsResumedOnlyByItsOwnCampaign() throws IOException {
        onMutant("out", 1, "--jobs", 1, "--seed", 5);
        Path state = folder.resolve("out/campaign.json");
        String before = Files.readString(state);

        assertThat(onMutant("out", 1, "--seed", 6).expectExit(2).err()).contains("seed 5");
        assertThat(fuzz("out", "--programs", 1).expectExit(2).err()).contains("another kernel");
        assertThat(fuzz(".", "--programs", 1).expectExit(2).err()).contains("has files in it");
        assertThat(state).hasContent(before);

        Files.writeString(state, before.replaceFirst("\"version\" : 4", "\"version\" : 5"));
        assertThat(onMutant("out", 1).expectExit(2).err()).contains("campaign.json", "version 5", "newer Tandem");
    }

    @ParameterizedTest
    @CsvSource({"--shard, 0/4", "--shard, 5/4", "--jobs, 0", "--programs, 0", "--lockstep, some", "--lockstep, 150%"})
    void aBadFlagIsRefusedBeforeAnythingIsWritten(String flag, String value) {
        assertThat(fuzz("out", flag, value).expectExit(2).err()).contains(flag.substring(2));
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aKernelThatCannotStartAProgramLeavesTheVerdictUndecided() {
        assertThat(fuzz("out", "--variant", "no-handler", "--jobs", 1)
                        .expectExit(3)
                        .err())
                .contains("cannot start a program", "panic");
    }
}
