package tandem.difftest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.report.json.InspectJson;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Profile;

/** What users stored with a release still opens, and no field of its JSON is gone. */
@Tag(Tags.QEMU)
@Tag(Tags.GIT)
@ParameterizedClass(name = "{0}")
@ValueSource(strings = {"b0b8e3c", "44a0477"})
class ReleasedFilesTest {
    private static final Path FIXTURES = Path.of("src/test/fixtures");
    private static final String GUEST = "--kernel OLD/kernel --disk OLD/fs.img --memory 16M";
    private static final String BUGGY = "--kernel OLD/kernel-bug-span --disk OLD/fs.img --memory 16M";

    private final Path release;

    @TempDir
    Path scratch;

    ReleasedFilesTest(String commit) {
        this.release = FIXTURES.resolve(commit);
    }

    /** OLD/ stands for the release's folder, and NEW/ for an empty one. */
    private Cli run(String line) {
        return Cli.run(Stream.of((line + " --json").split(" +"))
                .map(word -> word.replace("OLD/", release + "/").replace("NEW/", scratch + "/"))
                .map(word -> word.replace("GREETING", "echo hi"))
                .toArray());
    }

    private void copy(String folder) throws IOException {
        try (Stream<Path> files = Files.walk(release.resolve(folder))) {
            for (Path file : files.toList()) {
                Files.copy(file, scratch.resolve(release.relativize(file)));
            }
        }
    }

    private JsonNode released(String name) throws IOException {
        return ReleasedJson.read(release, name).json();
    }

    private void assertKeepsFields(String name, JsonNode now) throws IOException {
        ReleasedJson.read(release, name).assertKeptBy(now);
    }

    static Stream<Arguments> commands() {
        return Stream.of(
                Arguments.of("run", 0, "run --cmd GREETING " + GUEST),
                Arguments.of("diff", 0, "diff --cmd GREETING " + GUEST),
                Arguments.of("diff-diverged", 1, "diff --cmd GREETING --inject result@100000 " + GUEST),
                Arguments.of("diff-panicked", 4, "diff --cmd GREETING --variant no-handler --memory 16M"),
                Arguments.of("check", 0, "check OLD/echo.tandem"),
                Arguments.of("error", 2, "check NEW/missing.tandem"),
                Arguments.of("show", 0, "show OLD/echo.tandem --at 275000"),
                Arguments.of("show-traps", 0, "show OLD/echo.tandem --traps --at 250000 --count 40000"),
                Arguments.of("grade", 0, "grade --only vmprint,lazy-sbrk " + GUEST),
                Arguments.of("doctor", 0, "doctor"),
                Arguments.of("fuzz-replay", 1, "fuzz replay OLD/case.json " + BUGGY),
                Arguments.of(
                        "fuzz-isa",
                        1,
                        "fuzz --target isa --programs 20 --jobs 1 --inject result@3000 --fail-fast --out NEW/isa"),
                Arguments.of("bench", 0, "bench --only run --workload boot --repeat 1 " + GUEST));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("commands")
    void aCommandKeepsItsFieldsAndItsExitCode(String name, int exit, String line) throws IOException {
        assertKeepsFields(name, run(line).expectExit(exit).json());
    }

    /** It needs a QEMU like the one that made the recording, and says so on a system that has none. */
    @Test
    void aBisectionKeepsItsFields() throws IOException {
        String line = "bisect OLD/echo.tandem --inject result@275000";
        Optional<String> alike = Qemus.withPlugins().stream()
                .filter(program -> Qemus.find(program).profile().equals(Profile.QEMU_7_2))
                .findFirst();
        if (alike.isPresent()) {
            assertKeepsFields(
                    "bisect", run(line + " --qemu " + alike.get()).expectExit(1).json());
        } else {
            assertThat(run(line).expectExit(3).out()).contains("behaves like 7.2");
        }
    }

    @Test
    void aSearchOfCommitsKeepsItsFields() throws IOException {
        Shell.run("""
                cd "$1" && git init --quiet
                for judge in 'exit 0' '[ "$1" = --version ] || { echo FAIL; exit 1; }'; do
                  printf '#!/bin/sh\\n%s\\n' "$judge" >tandem && chmod +x tandem && git add tandem
                  git -c user.name=test -c user.email=test@example.invalid commit --quiet --message step
                done
                """, scratch).expectExit(0);
        assertKeepsFields(
                "bisect-commit",
                run("bisect OLD/echo.tandem --repo NEW/ --good HEAD~ --bad HEAD")
                        .expectExit(1)
                        .json());
    }

    @Test
    void aDebuggingSessionKeepsItsFields() throws IOException {
        try (Recording recording = new Recording(release.resolve("echo.tandem"))) {
            ReplayCursor cursor = new ReplayCursor(recording, Optional.empty(), RunControl.none());
            cursor.seek(1000);
            assertThat(InspectJson.of(cursor).toPrettyString())
                    .isEqualTo(released("debug").toPrettyString());
        }
    }

    @Test
    void aRecordingOpensWhole() throws IOException {
        JsonNode now = run("check OLD/echo.tandem " + GUEST).expectExit(0).json();
        for (String field : List.of("instructions", "console", "traps")) {
            assertThat(now.get(field)).isEqualTo(released("diff").get(field));
        }
        assertThat(run("show OLD/echo.tandem --at 275000").json().get("registers"))
                .isEqualTo(released("show").get("registers"));
    }

    @Test
    @Tag(Tags.QUICK)
    void itsDetailStillNamesTheField() throws IOException {
        JsonNode found = run("check OLD/echo.tandem --inject result@275000")
                .expectExit(1)
                .json()
                .get("divergence");
        JsonNode expected = released("bisect").get("divergence");

        assertThat(found.get("index")).isEqualTo(expected.get("index"));
        assertThat(found.get("field")).isEqualTo(expected.get("field"));
    }

    @Test
    void aCaseNoLongerFailsOnTheFixedKernel() {
        assertThat(run("fuzz replay OLD/case.json " + GUEST)
                        .expectExit(0)
                        .json()
                        .get("findings"))
                .isEmpty();
    }

    @Test
    void aCampaignResumesWithItsFindingsAndItsCorpus() throws IOException {
        copy("shard-1");
        JsonNode now = run("fuzz --programs 400 --shard 1/2 --jobs 1 --out NEW/shard-1 " + BUGGY)
                .expectExit(1)
                .json();

        assertKeepsFields("fuzz", now);
        assertThat(now.get("programs").asInt()).isEqualTo(400);
        assertThat(now.get("edges").asInt())
                .isGreaterThanOrEqualTo(released("fuzz").get("edges").asInt());
        assertThat(now.findValues("found_after_seconds"))
                .containsAll(released("fuzz").findValues("found_after_seconds"));
        assertThat(corpus(scratch)).isNotEmpty().containsAll(corpus(release));
    }

    private static List<JsonNode> corpus(Path parent) throws IOException {
        return new ObjectMapper()
                .readTree(parent.resolve("shard-1/corpus.json").toFile())
                .findValues("program");
    }

    @Test
    void campaignsMergeIntoTheFolderOfAnEarlierMerge() throws IOException {
        copy("merged");
        JsonNode now = run("fuzz merge OLD/shard-1 OLD/shard-2 --out NEW/merged")
                .expectExit(1)
                .json();

        assertKeepsFields("fuzz-merge", now);
        for (String field : List.of("programs", "instructions", "edges")) {
            assertThat(now.get(field)).isEqualTo(released("fuzz-merge").get(field));
        }
        assertThat(now.findValues("summary")).isEqualTo(released("fuzz-merge").findValues("summary"));
    }
}
