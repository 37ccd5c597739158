package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.Text;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
@Tag(Tags.GIT)
class BisectCommandTest {
    private static final String ALU = "emulator/src/main/java/tandem/emulator/isa/Alu.java";

    @TempDir
    static Path folder;

    private static Path recording;

    @BeforeAll
    static void record() {
        recording = folder.resolve("run.tandem");
        Cli.run(
                        "diff",
                        "--qemu",
                        Qemus.any(),
                        "--harts",
                        2,
                        "--cmd",
                        "ls",
                        "--cmd",
                        "wc README",
                        "--cmd",
                        "ls | wc",
                        "--cmd",
                        "ls | wc",
                        "--cmd",
                        "ls",
                        "--record",
                        recording)
                .expectExit(0);
    }

    private static JsonNode bisect(String injection) {
        return Cli.run("bisect", recording, "--qemu", Qemus.any(), "--inject", injection, "--json")
                .expectExit(1)
                .json();
    }

    @ParameterizedTest
    @ValueSource(strings = {"result@1100000", "store@200000", "csr@700000", "cause@900000", "pte@200000"})
    void goesFromADigestToTheVeryInstruction(String injection) {
        JsonNode json = bisect(injection);
        long index = json.at("/divergence/index").asLong();
        assertThat(json.get("notes").toString()).contains("planted at instruction " + Text.count(index));
        assertThat(json.at("/divergence/kind").asText()).isNotEqualTo("digest");
    }

    @Test
    void namesWhatLastWroteTheOperandsAndThePte() {
        JsonNode json = bisect("store@200000");
        assertThat(json.get("origins").valueStream())
                .hasSizeGreaterThanOrEqualTo(2)
                .allSatisfy(origin -> {
                    assertThat(origin.get("index").asLong())
                            .isLessThan(json.at("/divergence/index").asLong());
                });
        assertThat(json.get("origins").findValuesAsText("subject"))
                .anyMatch(subject -> subject.startsWith("the PTE at 0x"));
    }

    @Test
    void aRecordingThatPassesNeedsNoQemu() {
        Cli.run("bisect", recording, "--qemu", "/none").expectExit(0);
    }

    /** The history holds the emulator's ALU, and a launcher that builds it and puts it before the rest of Tandem. */
    @Test
    void namesTheCommitThatPlantedABugAndSkipsOneThatDoesNotBuild(@TempDir Path repository) throws IOException {
        String alu = Files.readString(Path.of("..", ALU));
        String buggy = alu.replace("return a | b;", "return a ^ b;");
        Path launcher = Files.writeString(repository.resolve("tandem"), """
                #!/bin/sh
                [ "$1" = --version ] && exec '%1$s/bin/javac' -J-XX:TieredStopAtLevel=1 -d built Alu.java
                exec '%1$s/bin/java' -XX:TieredStopAtLevel=1 -cp 'built:%2$s' %3$s "$@"
                """.formatted(
                        System.getProperty("java.home"), System.getProperty("java.class.path"), Main.class.getName()));
        assertThat(launcher.toFile().setExecutable(true)).isTrue();
        git(repository, "init", "--quiet");
        List<String> ids = new ArrayList<>();
        for (String source : List.of(alu, alu + "broken", alu + "broken twice", alu + "\n", buggy, buggy + "\n")) {
            Files.writeString(repository.resolve("Alu.java"), source);
            git(repository, "add", ".");
            git(
                    repository,
                    "-c",
                    "user.name=test",
                    "-c",
                    "user.email=test@example.invalid",
                    "commit",
                    "-qm",
                    "step " + ids.size());
            ids.add(git(repository, "rev-parse", "HEAD"));
        }

        JsonNode json = Cli.run(
                        "bisect", recording, "--repo", repository, "--good", ids.get(0), "--bad", "HEAD", "--json")
                .expectExit(1)
                .json();
        assertThat(json.get("commit").asText()).isEqualTo(ids.get(4));
        assertThat(json.get("skipped").findValuesAsText("commit")).isNotEmpty().isSubsetOf(ids.get(1), ids.get(2));
        assertThat(git(repository, "status", "--porcelain", "--ignored")).isEmpty();
        assertThat(git(repository, "rev-parse", "HEAD")).isEqualTo(ids.get(5));

        assertThat(Cli.run("bisect", recording, "--repo", repository, "--good", ids.get(4), "--bad", "HEAD")
                        .expectExit(2)
                        .err())
                .contains("fails the trace too");
        assertThat(Cli.run("bisect", recording, "--repo", repository, "--good", "nope", "--bad", "HEAD")
                        .expectExit(2)
                        .err())
                .contains("no such commit");
    }

    private static String git(Path repository, String... arguments) throws IOException {
        List<String> command = Stream.concat(Stream.of("git", "-C", repository.toString()), Arrays.stream(arguments))
                .toList();
        return ChildProcess.output(command, Duration.ofMinutes(1)).strip();
    }
}
