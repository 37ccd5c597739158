package tandem.difftest.fuzz.targets;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.OwnProcess;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** What a user of {@code fuzz} may rely on, whatever the target. */
@Tag(Tags.QEMU)
class FuzzCommandTest {
    private static final Path FIXTURES = Path.of("src/test/fixtures").toAbsolutePath();

    @TempDir
    Path folder;

    private static Object[] words(String line, Object... more) {
        return Stream.concat(Stream.of((line + " --json --qemu " + Qemus.any()).split(" ")), Stream.of(more))
                .toArray();
    }

    private Cli fuzz(String flags, Object... more) {
        return Cli.run(Stream.concat(
                        Stream.of(words("fuzz --jobs 1 " + flags, more)), Stream.of("--out", folder.resolve("out")))
                .toArray());
    }

    @Test
    void aCampaignIsResumedOnlyWithItsOwnMachineAndSettings() throws IOException {
        byte[] disk = Guest.bundled(Optional.empty()).disk().clone();
        disk[0] ^= 1;
        Path otherDisk = Files.write(folder.resolve("fs.img"), disk);
        String usual = "--programs 2 --lockstep none";
        fuzz(usual).expectExit(0);

        JsonNode again = fuzz(usual).expectExit(0).json();
        List<JsonNode> others = Stream.of(
                        fuzz(usual + " --harts 3"),
                        fuzz(usual + " --memory 64M"),
                        fuzz(usual, "--disk", otherDisk),
                        fuzz("--programs 2 --lockstep all"))
                .map(run -> run.expectExit(0).json())
                .toList();

        assertThat(again.get("resumed").asBoolean()).isTrue();
        assertThat(again.get("notes").toString()).contains("resumed the campaign");
        assertThat(others).noneMatch(json -> json.get("resumed").asBoolean());
        assertThat(others.get(0).get("race_programs").asInt()).isEqualTo(2);
        assertThat(others.get(3).get("programs_in_lockstep").asInt()).isEqualTo(2);
    }

    @Test
    void tooLittleTimeForEachKindOfProgramIsNoPass() {
        JsonNode json = fuzz("--variant mmap --time 1ms").expectExit(3).json();

        assertThat(json.get("reason").asText())
                .contains("Time ran out", "heap program", "fork program", "mmap program");
    }

    @Test
    void aMakeThatHangsEndsWithTheTime() throws IOException {
        Path tree = Files.createDirectory(folder.resolve("tree"));
        Files.writeString(tree.resolve("Makefile"), "kernel/kernel fs.img:\n\tsleep 1000\n");

        assertThat(fuzz("--build --time 1s", "--xv6", tree).expectExit(3).err()).contains("time limit", "make");
    }

    @Test
    void theNextBuildSaysWhichFindingsAreFixed() throws IOException {
        Files.write(folder.resolve("fs.img"), Guest.bundled(Optional.empty()).disk());
        Function<Optional<String>, Cli> fuzzBuild = variant -> {
            AtomicFile.write(
                    folder.resolve("kernel"), Guest.bundled(variant).kernel().bytes());
            return OwnProcess.runIn(
                    folder, words("fuzz --kernel kernel --disk fs.img --programs 40 --lockstep none --jobs 1"));
        };
        JsonNode broken = fuzzBuild.apply(Optional.of("bug-span")).expectExit(1).json();

        JsonNode earlier =
                fuzzBuild.apply(Optional.empty()).expectExit(0).json().get("earlier_findings");

        assertThat(earlier.findValuesAsText("status")).containsExactly("fixed");
        assertThat(broken.at("/findings/0/case").asText())
                .contains(earlier.at("/0/name").asText());
    }

    @Test
    void aReleasedCampaignResumesFromItsDefaultFolderAndOnlyOnAsManyHarts() {
        Path release = FIXTURES.resolve("44a0477");
        Shell.run("cp -R \"$1\"/{tandem-fuzz,kernel-race-cow-check,fs.img} \"$2\"", release, folder)
                .expectExit(0);
        String line = "fuzz --kernel kernel-race-cow-check --disk fs.img --programs 2 --jobs 1";

        JsonNode alone = OwnProcess.runIn(folder, words(line)).expectExit(0).json();
        JsonNode resumed = OwnProcess.runIn(folder, words(line + " --harts 3"))
                .expectExit(1)
                .json();

        assertThat(alone.get("resumed").asBoolean()).isFalse();
        assertThat(resumed.get("resumed").asBoolean()).isTrue();
        assertThat(resumed.get("notes").toString()).contains("An older release began this campaign");
        assertThat(folder.resolve(resumed.at("/findings/0/recording").asText())).exists();
    }

    @Test
    void replayTakesManyCasesOrTheirFolder() throws IOException {
        Path failing = Files.copy(FIXTURES.resolve("44a0477/case.json"), folder.resolve("a.json"));
        Path passing = Files.writeString(folder.resolve("b.json"), "{\"version\": 1, \"program\": []}");
        Path unsupported =
                Files.writeString(folder.resolve("c.json"), "{\"version\": 2, \"program\": [{\"op\": \"mmap-many\"}]}");

        JsonNode all = Cli.run(words("fuzz replay --variant bug-span", folder))
                .expectExit(1)
                .json();

        assertThat(all.get("cases").findValuesAsText("verdict")).containsExactly("fail", "pass", "undecided");
        assertThat(all.get("findings").findValuesAsText("case")).containsExactly(failing.toString());
        assertThat(Cli.run("fuzz", "replay", failing, passing).expectExit(0).out())
                .contains("PASS: 2 of 2 cases pass");
        Cli.run(words("fuzz replay", passing, unsupported)).expectExit(3);
    }

    @Test
    void replaySaysHowManyOfTheCasesThatPassStillGiveAWarning() throws IOException {
        Path passing = Files.writeString(folder.resolve("a.json"), "{\"version\": 1, \"program\": []}");
        Path warned = Files.writeString(folder.resolve("b.json"), """
                {"version": 2, "program": [{"op": "mmap", "file": "read-write", "protection": "rw-", "shared": false,
                "size": 4096, "offset": 0}, {"op": "write-pipe", "at": "map", "size": 8}]}""");

        Cli result = Cli.run("fuzz", "replay", "--variant", "bug-mmap-buffer", "--qemu", Qemus.any(), passing, warned);

        assertThat(result.expectExit(0).out())
                .contains("A warning is a real fault", "Of those that pass, 1 still gives a warning");
    }

    @Test
    void aFolderWithoutCasesIsNoPass() {
        assertThat(Cli.run("fuzz", "replay", folder).expectExit(2).err()).contains("no cases");
    }
}
