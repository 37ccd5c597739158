package tandem.difftest.fuzz.targets.race;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.machine.Board;

/** Planted races are found, told and replayed, and correct kernels draw no error. */
@Tag(Tags.QEMU)
class RacesTest {
    @TempDir
    Path folder;

    private Cli fuzz(String variant, Object... more) {
        Stream<Object> flags = Stream.of(
                "fuzz",
                "--variant",
                variant,
                "--harts",
                3,
                "--jobs",
                1,
                "--lockstep",
                "none",
                "--out",
                folder.resolve("out"),
                "--json");
        return Cli.run(Stream.concat(flags, Stream.of(more)).toArray());
    }

    private JsonNode firstRace(String name, String qemu) {
        return fuzz("race-" + name, "--fail-fast", "--programs", 2000, "--qemu", qemu)
                .expectExit(1)
                .json()
                .at("/findings/0");
    }

    @ParameterizedTest
    @CsvSource({
        "cow-count, owners_leave",
        "cow-check, owners_leave",
        "free-list, kfree_quickly",
        "lock-order, pipe_close_end",
        "lost-wake-up, drain",
        "lost-exit, process_wait",
        "file-count, file_share",
        "file-slot, add_to_table",
        "pipe-close, pipe_close_end"
    })
    void aRaceIsShrunkAndConfirmedAndItsCaseFailsEveryReplay(String name, String function) {
        JsonNode race = firstRace(name, Qemus.any());

        assertThat(race.at("/place/function").asText()).isEqualTo(function);
        assertThat(race.path("confirmed").asText()).isEqualTo("lockstep");
        assertThat(race.path("operations").asInt()).isLessThanOrEqualTo(4);
        assertThat(race.path("switches").asInt()).isBetween(1, 2);
        RaceCase stored = RaceCase.read(Path.of(race.path("case").asText()));
        RaceRunner runner = new RaceRunner(
                Guest.bundled(Optional.of("race-" + name)),
                Board.DEFAULT
                        .withHarts(3)
                        .withProfile(Qemu.find(Optional.of(Qemus.any())).profile()),
                RunControl.none());
        assertThat(runner.gather(stored.program())).isTrue();
        assertThat(Stream.generate(() -> runner.run(stored.schedule())).limit(20))
                .allMatch(Optional::isPresent);
        assertThat(runner.run(Schedule.plain(stored.schedule().first()))).isEmpty();
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void eachQemuGoesThroughTheRaceAndLeavesARecording(String qemu) {
        JsonNode race = firstRace("lost-wake-up", qemu);

        assertThat(String.join(
                        "\n",
                        race.path("story").valueStream().map(JsonNode::asText).toList()))
                .containsPattern(
                        "(?s) read .* in drain, holding .* unlocked .*held up.* wrote .*total_written.* then ");
        assertThat(folder.resolve("out/report.html"))
                .content()
                .contains("schedule", "class=\"story\"")
                .doesNotContain("0 programs a second");
        Cli.run("check", race.path("recording").asText()).expectExit(0);
        assertThat(Cli.run(
                                "show",
                                race.path("recording").asText(),
                                "--at",
                                race.path("at").asLong())
                        .expectExit(0)
                        .out())
                .contains("spin_unlock", "drain");
    }

    @Test
    void aCaseFailsOnItsKernelAndIsSearchedAfreshOnAnother() throws IOException {
        Path file = Path.of(firstRace("lost-exit", Qemus.any()).path("case").asText());

        Cli.run("fuzz", "replay", file, "--variant", "race-lost-exit", "--qemu", Qemus.any())
                .expectExit(1);
        assertThat(Cli.run("fuzz", "replay", file, "--qemu", Qemus.any())
                        .expectExit(0)
                        .out())
                .contains("another build");
        Files.writeString(file, Files.readString(file).replaceFirst("\"first\" : .", "\"first\" : 7"));
        assertThat(Cli.run("fuzz", "replay", file).expectExit(2).err()).contains("damaged");
    }

    @Test
    void aQemuWithoutThePluginLeavesARaceOnTheEmulatorAlone() {
        JsonNode json = fuzz("race-lost-exit", "--programs", 10, "--qemu", Qemus.withoutPlugins())
                .expectExit(3)
                .json();

        assertThat(json.path("findings")).isEmpty();
        assertThat(json.path("notes").toString()).contains("on the emulator alone");
    }

    @ParameterizedTest
    @ValueSource(strings = {"cow", "cow-count-outside", "mmap"})
    void aCorrectKernelHasOnlyHarmlessRaces(String variant) {
        JsonNode json = fuzz(variant, "--programs", 40, "--harmless-races", "--qemu", Qemus.any())
                .expectExit(0)
                .json();

        assertThat(json.path("schedules").asInt()).isGreaterThan(400);
        assertThat(json.path("notes").toString()).contains("No lock orders");
    }

    @Test
    void aSeedGivesTheSameRunOnEitherEngineAndAnotherSeedAnother() {
        BiFunction<Integer, String, Long> run = (seed, engine) -> Cli.run(
                        "run",
                        "--variant",
                        "cow",
                        "--harts",
                        3,
                        "--schedule",
                        seed,
                        "--engine",
                        engine,
                        "--cmd",
                        "ls | wc",
                        "--cmd",
                        "cat README | wc",
                        "--json")
                .expectExit(0)
                .json()
                .path("instructions")
                .asLong();

        assertThat(run.apply(1, "translator"))
                .isEqualTo(run.apply(1, "interpreter"))
                .isNotEqualTo(run.apply(2, "translator"));
    }
}
