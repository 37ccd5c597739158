package tandem.difftest.fuzz.targets.race;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.EditedTree;
import tandem.difftest.testing.OwnProcess;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** The search for races counts only what ran, calls only races by that name, and loses nothing. */
@Tag(Tags.QEMU)
class RaceCampaignTest {
    @TempDir
    Path folder;

    private Object[] arguments(String out, String flags, Object... more) {
        String line = "fuzz --harts 3 --jobs 1 --lockstep none --json --qemu " + Qemus.any() + " " + flags;
        return Stream.of(line.split(" "), more, new Object[] {"--out", folder.resolve(out)})
                .flatMap(Stream::of)
                .toArray();
    }

    @Test
    void aPanicBeforeTheProcessesCanRaceIsAFinding() throws IOException {
        String claim = "struct process *child = claim_slot(parent);";
        String check = "FOR_EACH_SLOT(other) { if (other->state == PROCESS_ALIVE && other->parent == parent"
                + " && parent->pid > 2) panic(\"second child\"); }\n";
        EditedTree tree = EditedTree.in(Files.createDirectory(folder.resolve("tree")))
                .replace("kernel/process.c", claim, check + claim)
                .build();

        Path idle = Files.write(
                folder.resolve("case.json"),
                new RaceCase("", 3, new RaceProgram(List.of(List.of(), List.of(), List.of())), Schedule.plain(0))
                        .bytes());

        Cli campaign = Cli.run(arguments("out", "--programs 60 --fail-fast", "--xv6", tree.top()));
        Cli replay = Cli.run("fuzz", "replay", idle, "--xv6", tree.top(), "--qemu", Qemus.any());

        assertThat(campaign.expectExit(1).out()).contains("panic: second child");
        assertThat(replay.expectExit(1).out())
                .contains("error: panic, with 3 processes", "panic: second child", "confirmed on QEMU");
    }

    @Test
    void harmThatNeedsNoSwitchIsAnOrdinaryFinding() {
        Cli fuzz =
                Cli.run(arguments("out", "--variant bug-leak --programs 20 --fail-fast --memory", Qemus.SMALL_MEMORY));

        assertThat(fuzz.expectExit(1).json().get("findings")).singleElement().satisfies(leak -> {
            assertThat(leak.get("kind").asText()).isEqualTo("leak");
            assertThat(Path.of(leak.get("c").asText())).exists();
            assertThat(leak.has("switches")).isFalse();
        });
    }

    @Test
    void aSignalLosesNoProgress() throws IOException, InterruptedException {
        Path state = folder.resolve("out/campaign.json");
        List<String> command = OwnProcess.command(folder, arguments("out", "--programs 100000"));
        long seen = 0;
        try (ChildProcess fuzz = new ChildProcess(command, OutputStream.nullOutputStream())) {
            while (fuzz.isAlive() && seen == 0) {
                Thread.sleep(10);
                seen = Files.exists(state)
                        ? new ObjectMapper()
                                .readTree(state.toFile())
                                .at("/parts/0/tally/programs")
                                .asLong()
                        : 0;
            }
            ProcessHandle.of(fuzz.pid()).orElseThrow().destroy();
            assertThat(fuzz.awaitExit(Duration.ofMinutes(1))).isTrue();
        }

        JsonNode resumed =
                Cli.run(arguments("out", "--programs 1")).expectExit(0).json();

        assertThat(resumed.get("resumed").asBoolean()).isTrue();
        assertThat(resumed.get("race_programs").asLong()).isGreaterThanOrEqualTo(seen);
        assertThat(resumed.get("schedules").asLong()).isPositive();
    }

    @Test
    void aMergeKeepsTheRecordingsOfRaces() {
        String flags = "--variant race-lost-exit --fail-fast --programs 500 --shard ";
        JsonNode one = Cli.run(arguments("1", flags + "1/2")).expectExit(1).json();
        JsonNode two = Cli.run(arguments("2", flags + "2/2")).expectExit(1).json();

        JsonNode merged = Cli.run(
                        "fuzz",
                        "merge",
                        folder.resolve("1"),
                        folder.resolve("2"),
                        "--out",
                        folder.resolve("all"),
                        "--json")
                .expectExit(1)
                .json();

        assertThat(merged.get("schedules").asLong())
                .isEqualTo(one.get("schedules").asLong() + two.get("schedules").asLong());
        assertThat(merged.get("notes").toString()).doesNotContain("lacks");
        Path recording = Path.of(merged.at("/findings/0/recording").asText());
        assertThat(recording).startsWith(folder.resolve("all"));
        Cli.run("check", recording).expectExit(0);
    }
}
