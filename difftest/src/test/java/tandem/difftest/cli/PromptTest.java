package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.PromptProbe;
import tandem.difftest.reference.qemu.PlainQemu;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shells;
import tandem.difftest.testing.Shells.Kind;
import tandem.difftest.testing.Tags;
import tandem.emulator.machine.Board;

/** Shells that do not print "$ ", and programs that are no shell. */
@Tag(Tags.QEMU)
class PromptTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    @TempDir
    Path folder;

    private Path disk(Kind kind) {
        return Shells.disk(folder, "sh", kind);
    }

    private static Cli run(List<Object> flags, String... commands) {
        Stream<Object> start = Stream.of("run", "--json", "--memory", "16M", "--timeout", "2m");
        return Cli.run(Stream.of(start, flags.stream(), Stream.of(commands).map(line -> "--cmd=" + line))
                .flatMap(words -> words)
                .toArray());
    }

    private static String console(Cli result) {
        return result.expectExit(0).json().get("console").asText();
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "READS_ANOTHER_DESCRIPTOR")
    void eachCommandWaitsForTheOneBeforeWhateverThePrompt(Kind kind) {
        String[] commands = {"echo one", "", "mkdir d", "cd d", "sh", "echo two", "exit", "exit", "echo three"};
        assertThat(console(run(List.of("--disk", disk(kind), "--harts", 2), commands)))
                .containsSubsequence(
                        "echo one\none\n", "mkdir d\n", "cd d\n", "echo two\ntwo\n", "echo three\nthree\n");
    }

    @ParameterizedTest
    @EnumSource(names = {"RENAMED", "SILENT"})
    void aProgramThatReadsTheConsoleIsNoShell(Kind kind) {
        JsonNode result = run(List.of("--disk", disk(kind)), "cat", "echo typed")
                .expectExit(3)
                .json();
        assertThat(result.get("reason").asText()).contains("waits for input");
        assertThat(result.get("console").asText()).doesNotContain("typed");
    }

    @Test
    void neitherAShellThatReadsAScriptNorOutputLikeAPromptEndsACommand() {
        Path disk = disk(Kind.RENAMED);
        assertThat(console(run(List.of("--disk", disk), "sh < script"))).endsWith("twice\nxv6> xv6> ");
        assertThat(console(run(List.of("--disk", disk, "--prompt", "xv6> "), "cat < lookalike; sleep 10; echo late")))
                .endsWith("xv6> $ late\nxv6> ");
    }

    @Test
    void aShellInThePlaceOfAProcessThatReadAPipeStillWaitsOnTheConsole() {
        assertThat(console(run(List.of(), "echo a | cat | cat", "echo echo b | sh", "sh", "sh", "echo c")))
                .containsSubsequence("\na\n", "\nb\n", "$ sh\n$ sh\n$ echo c\nc\n$ ");
    }

    @Test
    void anotherProgramsPromptCountsOnceItIsGiven() {
        Path disk = Shells.disk(folder, "other", Kind.COLOURED);
        assertThat(run(List.of("--disk", disk), "other", "echo in")
                        .expectExit(3)
                        .out())
                .contains("give --prompt 'me@xv6# '");
        assertThat(console(run(List.of("--disk", disk, "--prompt", "xv6#"), "other", "echo in", "exit", "echo out")))
                .containsSubsequence("echo in\nin\n", "$ echo out\nout\n$ ");
    }

    @Test
    void aShellThatNeverReadsDescriptorZeroIsKnownByTheGivenText() {
        Path disk = disk(Kind.READS_ANOTHER_DESCRIPTOR);
        assertThat(console(run(List.of("--disk", disk, "--prompt", "odd> "), "echo one", "echo two")))
                .endsWith("odd> echo one\none\nodd> echo two\ntwo\nodd> ");
        assertThat(run(List.of("--prompt", " ")).expectExit(2).err()).contains("--prompt takes some text");
    }

    @ParameterizedTest
    @EnumSource(names = {"SILENT", "READS_ANOTHER_DESCRIPTOR"})
    void aRunInLockstepIsRecordedReplayedAndBisected(Kind kind) {
        Path recording = folder.resolve("recording");
        String qemu = "--qemu=" + Qemus.any();
        Cli diff = Cli.run(
                "diff",
                qemu,
                "--disk",
                disk(kind),
                "--memory=16M",
                "--prompt=odd>",
                "--cmd=echo hi",
                "--json",
                "--record",
                recording);
        long instructions = diff.expectExit(0).json().get("instructions").asLong();

        assertThat(console(diff)).contains("echo hi\nhi\n");
        assertThat(console(Cli.run("check", recording, "--json"))).isEqualTo(console(diff));
        assertThat(Cli.run("bisect", recording, qemu, "--inject", "result@" + (instructions - 3000))
                        .expectExit(1)
                        .out())
                .contains("differs at instruction");
    }

    @ParameterizedTest
    @EnumSource(names = {"COLOURED", "CHANGING", "SILENT"})
    void plainQemuWaitsForThePromptThatTheEmulatorLearned(Kind kind) {
        Guest guest = Guest.bundled(Optional.empty()).withDisk(disk(kind));
        try (PlainQemu qemu = new PlainQemu(Qemus.find(Qemus.any()), guest, Board.DEFAULT)) {
            assertThat(qemu.boot(new PromptProbe(guest, Board.DEFAULT).pattern(), PATIENCE)
                            .stop())
                    .isEqualTo(PlainQemu.Stop.PROMPT);
            List<PlainQemu.Reply> replies = Stream.of("mkdir d", "cd d", "sleep 2; echo a  b")
                    .map(command -> qemu.run(command, PATIENCE))
                    .toList();
            assertThat(replies).allMatch(reply -> reply.stop() == PlainQemu.Stop.PROMPT);
            assertThat(replies.get(2).text()).contains("\na b\n");
        }
    }

    @Test
    void aFindingIsConfirmedAndAKernelGradedBehindAnotherPrompt() throws IOException {
        Path disk = disk(Kind.RENAMED);
        Path finding = Files.writeString(folder.resolve("case"), """
                {"version": 1, "program": [{"op": "sbrk", "by": 8192},
                  {"op": "read-file", "at": "heap + 0xff8", "size": 16}]}
                """);
        Cli replay = Cli.run(
                "fuzz", "replay", finding, "--variant=bug-span", "--disk", disk, "--lockstep", "--qemu", Qemus.any());

        assertThat(replay.expectExit(1).out()).contains("call-failed");
        Cli.run("grade", "--disk", disk, "--only", "lazy-sbrk").expectExit(0);
    }
}
