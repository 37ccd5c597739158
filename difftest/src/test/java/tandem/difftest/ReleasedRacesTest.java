package tandem.difftest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** The races that a release found still open, and no field of their JSON is gone. */
@Tag(Tags.QEMU)
class ReleasedRacesTest {
    private static final Path RELEASE = Path.of("src/test/fixtures/44a0477");

    @TempDir
    Path scratch;

    private static Cli fuzz(String kernel, Object... arguments) {
        Stream<Object> guest = Stream.of(
                "--kernel",
                RELEASE.resolve(kernel),
                "--disk",
                RELEASE.resolve("fs.img"),
                "--memory",
                "16M",
                "--harts",
                3,
                "--json");
        return Cli.run(Stream.of(Stream.of("fuzz"), Stream.of(arguments), guest)
                .flatMap(words -> words)
                .toArray());
    }

    @Test
    void aRaceCaseStillFails() throws IOException {
        JsonNode now = fuzz("kernel-race-cow-check", "replay", RELEASE.resolve("race-case.json"))
                .expectExit(1)
                .json();

        ReleasedJson.read(RELEASE, "fuzz-replay-race").assertKeptBy(now);
    }

    /** Another build of the racer can shift the timing as much as this edit does. */
    @Test
    void aRaceCaseWhoseScheduleNoLongerBitesIsSearchedAgain() throws IOException {
        String text = Files.readString(RELEASE.resolve("race-case.json"));
        Path shifted = Files.writeString(
                scratch.resolve("case.json"), text.replaceFirst("\"arrival\" *: *1", "\"arrival\": 99"));
        assertThat(fuzz("kernel-race-cow-check", "replay", shifted)
                        .expectExit(1)
                        .out())
                .contains("own schedule did no harm");
    }

    @Test
    void aCampaignResumesWithItsRaces() throws IOException {
        Shell.run("cp -R \"$1\"/. \"$2\"", RELEASE.resolve("tandem-fuzz/4e81acd5-seed1"), scratch)
                .expectExit(0);
        ReleasedJson then = ReleasedJson.read(RELEASE, "fuzz-races");

        JsonNode now = fuzz("kernel-race-cow-check", "--programs", 65, "--jobs", 1, "--out", scratch)
                .expectExit(1)
                .json();

        then.assertKeptBy(now);
        assertThat(now.get("schedules").asInt())
                .isGreaterThanOrEqualTo(then.json().get("schedules").asInt());
        assertThat(now.findValues("story")).containsAll(then.json().findValues("story"));
    }
}
