package tandem.difftest.reference.commitlog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.luben.zstd.Zstd;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** The two commands, on boots of the bundled xv6 that QEMU ran. */
@Tag(Tags.QEMU)
class BootTest {
    @TempDir
    static Path folder;

    private static Path boot;

    @BeforeAll
    static void writeTheLog() throws IOException {
        boot = write("boot.log", show(Sample.echo()));
    }

    private static String show(Sample sample, Object... flags) {
        return run(Stream.of("show", sample.file(), "--format", "spike"), flags)
                .expectExit(0)
                .out();
    }

    private static Cli check(Path log, Object... flags) {
        return run(Stream.of("check", log, "--memory", Qemus.SMALL_MEMORY, "--json"), flags);
    }

    private static Cli run(Stream<Object> command, Object... flags) {
        return Cli.run(Stream.concat(command, Stream.of(flags)).toArray());
    }

    private static Path write(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text, ISO_8859_1);
    }

    private static void assertSameRun(JsonNode read, Sample sample) {
        for (String field : List.of("instructions", "traps", "console")) {
            assertThat(read.get(field)).as(field).isEqualTo(sample.outcome().get(field));
        }
        assertThat(read.at("/inputs/boot_code").asLong(-1)).isZero();
        assertThat(read.at("/inputs/interrupt").asLong()).isPositive();
        assertThat(read.at("/inputs/disk_completion").asLong()).isPositive();
    }

    @Test
    void aBootReadsBackWithEveryTrap() {
        assertSameRun(check(boot).expectExit(0).json(), Sample.echo());
    }

    @Test
    void soDoesOneOnThreeHartsWithoutItsRomAndCsrWrites() throws IOException {
        String text = show(Sample.threeHarts());
        assertSameRun(check(write("3.log", text), "--harts", 3).expectExit(0).json(), Sample.threeHarts());
        String bare = text.replaceAll("(?m)^core   .: 3 0x0000000000001.*\n| c\\d+_.*", "");
        JsonNode read = check(write("3.log", bare), "--harts", 3).expectExit(0).json();
        assertThat(read.get("traps")).isEqualTo(Sample.threeHarts().outcome().get("traps"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"result@5000", "store@5000", "csr@20000", "cause@100"})
    void aPlantedFaultIsCaught(String fault) {
        assertThat(check(boot, "--inject", fault)
                        .expectExit(1)
                        .json()
                        .at("/divergence/line")
                        .asLong())
                .isPositive();
    }

    @Test
    void aByteThatIsNotTheDisksFails() throws IOException {
        byte[] disk = Guest.bundled(Optional.empty()).disk().clone();
        disk[1024] ^= 1;
        JsonNode read = check(boot, "--disk", Files.write(folder.resolve("fs.img"), disk))
                .expectExit(1)
                .json();
        assertThat(read.at("/divergence/kind").asText()).isEqualTo("register");
        assertThat(read.toString()).containsIgnoringCase("your disk");
    }

    @Test
    void theLogShowsWhetherTheDiskIsALegacyOne() {
        Guest guest = Guest.bundled(Optional.empty());
        Board board = Qemus.SMALL_BOARD.withProfile(Profile.SPIKE);
        Machine machine = guest.load(board.withLegacyVirtio(true));
        Hart hart = machine.harts().get(0);
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < 100_000; i++) {
            machine.runTo(i, 1 << 20);
            Privilege privilege = hart.privilege();
            hart.step();
            CommitWriter.append(text, hart, privilege);
        }

        assertThat(new Log(guest, board, text.toString().lines().toList()).inputs(Input.DISK_COMPLETION))
                .isPositive();
    }

    @ParameterizedTest
    @CsvSource({"8M, give --memory.", "32M, give --memory 18M."})
    void anotherSizeOfRamIsPointedOut(String size, String hint) {
        assertThat(Cli.run("check", boot, "--memory", size).expectExit(1).out()).contains(hint);
    }

    @Test
    void aWindowIsThoseLinesOfTheWholeAndCannotBeCheckedAlone() throws IOException {
        String window = show(Sample.echo(), "--at", 10, "--count", 5);
        try (Stream<String> all = Files.lines(boot)) {
            assertThat(window.lines())
                    .containsExactlyElementsOf(all.skip(10).limit(5).toList());
        }
        assertThat(check(write("window.log", window)).expectExit(2).err()).contains("line 1", "must start at reset");
    }

    @Test
    void aLogIsKnownByItsContentHoweverItIsPackedOrCut() throws IOException {
        String lines = "booting\n".repeat(2000) + show(Sample.echo(), "--count", 50) + "core   0: 3 0x00000";
        byte[] text = lines.replace("\n", "\r\n").getBytes(ISO_8859_1);
        ByteArrayOutputStream gzip = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(gzip)) {
            out.write(text);
        }
        for (byte[] bytes : List.of(text, gzip.toByteArray(), Zstd.compress(text))) {
            JsonNode read = check(Files.write(folder.resolve("packed"), bytes))
                    .expectExit(3)
                    .json();
            assertThat(read.get("instructions").asLong()).isEqualTo(50);
            assertThat(read.get("notes").toString()).contains("cut short after line 2,050");
            assertThat(read.get("reason").asText()).contains("before the shell's first prompt");
        }
    }

    @Test
    void eachLogOfAFolderHasItsOwnProgramAndATestMustReachItsResult() throws IOException {
        Path programs = Files.createDirectory(folder.resolve("programs"));
        Path logs = Files.createDirectory(folder.resolve("logs"));
        String kernel = new String(Guest.bundled(Optional.empty()).kernel().bytes(), ISO_8859_1);
        write("programs/a.elf", kernel);
        write("programs/b", kernel.replace("\0_entry\0", "\0tohost\0"));
        for (String name : List.of("a.elf.log", "b.log.txt", "c.log")) {
            write("logs/" + name, show(Sample.echo(), "--count", 20));
        }
        JsonNode traces =
                check(logs, "--programs", programs).expectExit(2).json().get("traces");
        assertThat(traces.at("/0/reason").asText()).contains("ends before the program writes to the test finisher");
        assertThat(traces.at("/1/reason").asText()).contains("ends before the program writes to tohost");
        assertThat(traces.at("/2/reason").asText()).contains("has no program for it");
    }

    @Test
    void misuseIsExplained() throws IOException {
        Path recording = Sample.echo().file();
        Path disassembly = write("l.log", "core   0: 0x0000000000001000 (0x00000297) auipc t0, 0x0\n");
        assertThat(check(disassembly).expectExit(2).err()).contains("--log-commits");
        assertThat(check(boot, "--profile", "rocket").expectExit(2).err()).contains("spike", "qemu-7.2");
        assertThat(check(recording, "--profile", "spike").expectExit(2).err()).contains("is for logs");
        assertThat(check(boot, "--programs", folder, "--variant", "eager")
                        .expectExit(2)
                        .err())
                .contains("goes with no other");
        assertThat(Cli.run("show", recording, "--format", "csv").expectExit(2).err())
                .contains("takes spike");
        assertThat(Cli.run("show", recording, "--format", "spike", "--traps")
                        .expectExit(2)
                        .err())
                .contains("an output of its own");
    }
}
