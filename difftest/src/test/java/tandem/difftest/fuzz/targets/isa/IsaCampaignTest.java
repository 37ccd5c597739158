package tandem.difftest.fuzz.targets.isa;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Equipment;
import tandem.emulator.isa.Op;

@Tag(Tags.QEMU)
class IsaCampaignTest {
    @TempDir
    Path folder;

    private Cli fuzz(Object... flags) {
        return Cli.run(Stream.concat(Stream.of("fuzz", "--target", "isa", "--out", folder), Stream.of(flags))
                .toArray());
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void aShortCampaignReachesEveryInstructionAndTrapWithNoDivergence(String qemu) {
        JsonNode json =
                fuzz("--programs", 1600, "--qemu", qemu, "--json").expectExit(0).json();
        assertThat(json.get("programs").asLong()).isEqualTo(1600);
        long rows = Stream.of(Op.values())
                .filter(op -> Equipment.has(Qemus.find(qemu).profile(), op))
                .count();
        assertThat(json.get("coverage")).hasSize((int) rows - 1).allMatch(count -> count.asLong() > 0);
        assertThat(json.get("traps")).hasSize(18).allMatch(count -> count.asLong() > 0);
        assertThat(json.get("findings")).isEmpty();
    }

    @Test
    void aPlantedFaultIsShrunkToAProgramThatShowsItAgain() {
        JsonNode finding = fuzz("--programs", 20, "--fail-fast", "--jobs", 1, "--inject", "pte@0", "--json")
                .expectExit(1)
                .json()
                .at("/findings/0");
        assertThat(finding.get("program").size()).isBetween(1, 3);
        String program = finding.get("case").asText();
        Cli.run("diff", "--kernel", program, "--memory", "16M").expectExit(0);
        Cli.run("diff", "--kernel", program, "--memory", "16M", "--inject", "pte@0")
                .expectExit(1);
        Cli.run("fuzz", "replay", folder).expectExit(0);
        Cli.run("fuzz", "replay", folder, "--inject", "pte@0").expectExit(1);
    }

    @Test
    void theBestProgramsAreRecordedForTheGate() {
        Path recording = folder.resolve("isa.tandem");
        fuzz("--programs", 40, "--qemu", Qemus.any(), "--record", recording).expectExit(0);

        Cli.run("check", recording).expectExit(0);
        Cli failing = Cli.run("check", recording, recording, "--inject", "result@0", "--fail-fast", "--json");
        assertThat(failing.expectExit(1).json().get("traces")).hasSize(1);
        assertThat(Cli.run("fuzz", "--record", recording).expectExit(2).err()).contains("--target isa");
    }

    @Test
    void campaignsResumeAndMerge() {
        fuzz("--programs", 10, "--shard", "1/2", "--jobs", 1).expectExit(0);
        JsonNode one = fuzz("--programs", 20, "--shard", "1/2", "--jobs", 1, "--json")
                .expectExit(0)
                .json();
        JsonNode two = fuzz("--programs", 20, "--shard", "2/2", "--jobs", 1, "--json")
                .expectExit(0)
                .json();
        Path second = Path.of(two.get("report").asText()).getParent();

        JsonNode merged = Cli.run("fuzz", "merge", folder, second, "--out", folder.resolve("merged"), "--json")
                .expectExit(0)
                .json();

        assertThat(one.get("resumed").asBoolean()).isTrue();
        assertThat(merged.get("programs").asInt()).isEqualTo(40);
        for (String count : List.of("/instructions", "/coverage/addi")) {
            assertThat(merged.at(count).asLong())
                    .isPositive()
                    .isEqualTo(one.at(count).asLong() + two.at(count).asLong());
        }
    }

    @Test
    void aGuestIsRefused() {
        assertThat(fuzz("--variant", "eager").expectExit(2).err()).contains("takes no --variant");
    }
}
