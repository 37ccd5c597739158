package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.api.Traces;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Fault;

@Tag(Tags.QEMU)
@net.jqwik.api.Tag(Tags.QEMU)
class CheckCommandTest {
    private static final Path TRACES = Path.of("../traces");
    private static final Path ECHO = TRACES.resolve("echo-qemu-7.2.tandem");

    @TempDir
    Path folder;

    private Path changed(UnaryOperator<byte[]> change) throws IOException {
        return Files.write(folder.resolve("changed.tandem"), change.apply(Files.readAllBytes(ECHO)));
    }

    @Test
    void theEmulatorMatchesEveryRecordingInTheRepository() throws IOException {
        Traces.assertEquivalent(TRACES);
        Cli.run("check", TRACES, "--engine", "interpreter").expectExit(0);
        try (Stream<Path> files = Files.walk(TRACES)) {
            assertThat(files.mapToLong(file -> file.toFile().length()).sum()).isLessThan(5_000_000);
        }
    }

    @ParameterizedTest
    @EnumSource(Fault.Kind.class)
    void eachPlantedFaultFailsTheGate(Fault.Kind kind) {
        Path xml = folder.resolve("gate.xml");
        Path writing = TRACES.resolve("3-harts-qemu-11.1.tandem");
        Cli result = Cli.run("check", writing, "--inject", kind + "@150000", "--junit", xml)
                .expectExit(1);
        assertThat(result.out()).startsWith("FAIL");
        assertThat(xml).content().contains("failures=\"1\"", "&lt;");
        assertThat(xml).content().containsPattern("<testsuite [^>]*time=\"\\d+\\.\\d{3}\"");
    }

    @Property(seed = "1", tries = 25)
    void oneWrongResultAnywhereFailsTheReplay(@ForAll @net.jqwik.api.constraints.LongRange(max = 340_000) long index) {
        Cli.run("check", ECHO, "--inject", "result@" + index).expectExit(1);
    }

    @Test
    void anEmptyFolderOrFileNeverPasses() throws IOException {
        assertThat(Cli.run("check", folder).expectExit(2).err()).contains("holds no trace");
        assertThatThrownBy(() -> Traces.assertEquivalent(folder)).isInstanceOf(AssertionError.class);
        assertThat(Cli.run("check", changed(bytes -> new byte[0])).expectExit(2).err())
                .contains("is empty");
        assertThat(Cli.run("check", folder.resolve("absent")).expectExit(2).err())
                .contains("no such file");
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 27, 28, 5000, -1})
    void aRecordingThatIsCutShortIsUndecided(int length) throws IOException {
        Path file = changed(bytes -> Arrays.copyOf(bytes, Math.floorMod(length, bytes.length)));
        assertThat(Cli.run("check", file).expectExit(3).err()).contains("cut short");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 7, 8, 10, 12, 20, 27, 28, 40, 70_000, -1})
    void oneFlippedBitIsCalledDamage(int offset) throws IOException {
        Path file = changed(bytes -> {
            bytes[Math.floorMod(offset, bytes.length)] ^= 1;
            return bytes;
        });
        assertThat(Cli.run("check", file).expectExit(2).err()).contains("damaged");
    }

    @Test
    void aNewerVersionAsksForAnUpgrade() throws IOException {
        Path file = changed(bytes -> {
            CRC32C crc = new CRC32C();
            ByteBuffer header =
                    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).putInt(8, 999);
            crc.update(bytes, 0, 24);
            header.putInt(24, (int) crc.getValue());
            return bytes;
        });
        assertThat(Cli.run("check", file).expectExit(2).err()).contains("version 999", "upgrade");
    }

    @Test
    void aRecordingDoesNotVouchForAnotherKernel() {
        assertThat(Cli.run("check", ECHO, "--variant", "eager").expectExit(2).err())
                .contains("its own kernel");
    }

    @Test
    void aBadFileDoesNotHideTheOthers() throws IOException {
        changed(bytes -> Arrays.copyOf(bytes, 100));
        Files.copy(ECHO, folder.resolve("whole"));
        Files.writeString(folder.resolve("README.md"), "Not a trace.");
        JsonNode json = Cli.run("check", folder, "--json").expectExit(3).json();
        assertThat(json.get("traces")
                        .valueStream()
                        .map(trace -> trace.get("verdict").asText()))
                .containsExactly("undecided", "pass");
        assertThatThrownBy(() -> Traces.assertEquivalent(folder)).hasMessageContaining("cut short");
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void qemuMakesTheSameRecordingTwiceWhateverTheEmulatorDoes(String qemu) {
        Path first = folder.resolve("first");
        Path second = folder.resolve("second");
        Cli.run("diff", "--qemu", qemu, "--harts", 3, "--cmd", "ls | wc", "--record", first)
                .expectExit(0);
        Cli.run("diff", "--qemu", qemu, "--harts", 3, "--cmd", "ls | wc", "--record", second)
                .expectExit(0);
        assertThat(second).hasSameBinaryContentAs(first);

        Cli.run("diff", "--qemu", qemu, "--inject", "result@100000", "--record", second)
                .expectExit(1);
        assertThat(Cli.run("check", second).expectExit(0).out())
                .contains("stops where the emulator that made it diverged");
    }

    @Test
    void detailNamesTheInstructionWithoutQemu() {
        Path file = folder.resolve("detailed");
        Cli.run("diff", "--qemu", Qemus.any(), "--record", file, "--detail", "0..60000")
                .expectExit(0);
        JsonNode json = Cli.run("bisect", file, "--inject", "store@50000", "--qemu", "/none", "--json")
                .expectExit(1)
                .json();
        assertThat(json.at("/divergence/field").asText()).isEqualTo("stored value");
        Cli.run("check", file).expectExit(0);
    }

    @Test
    void aRecordingOfARunThatHungIsUndecided() {
        Path file = folder.resolve("hung");
        Cli.run("diff", "--qemu", Qemus.any(), "--cmd", "cat", "--record", file).expectExit(3);
        assertThat(Cli.run("check", file).expectExit(3).out()).contains("did not finish");
    }

    @Test
    void aGuestWhoseOutputDependsOnTimingFailsItsRunAlone() throws IOException {
        // QEMU's cycle counter counts nanoseconds, and the emulator's counts instructions.
        String printsCycles = "csrrs t1, mcycle, zero; csrrs t2, mcycle, zero; sub t1, t2, t1; addi t1, t1, 64;"
                + " li t0, 0x10000000; sb t1, 0(t0); li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0);"
                + " spin: jal zero, spin";
        Path kernel = Files.write(
                folder.resolve("kernel"), BareMetal.raw(printsCycles).kernel().bytes());
        Path recording = folder.resolve("recording");
        Cli.run("diff", "--kernel", kernel, "--memory", Qemus.SMALL_MEMORY, "--record", recording)
                .expectExit(0);
        Cli.run("check", recording).expectExit(0);

        Cli.run("diff", "--kernel", kernel, "--memory", Qemus.SMALL_MEMORY, "--record", recording, "--any-timing")
                .expectExit(1);
        assertThat(Cli.run("check", recording).expectExit(1).out()).contains("UART output", "Running alone");
    }
}
