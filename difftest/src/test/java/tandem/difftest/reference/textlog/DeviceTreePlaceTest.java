package tandem.difftest.reference.textlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Trait;
import tandem.emulator.machine.Board;

/** QEMU 6.0 to 7.0 align the device tree to 16 MiB. Tandem must follow them by every way in which it follows QEMU. */
@Tag(Tags.QEMU)
class DeviceTreePlaceTest {
    /** Ends QEMU's RAM just above the last multiple of 16 MiB, so that any QEMU puts its tree there. */
    private static final String ALIGNING = """
            arguments=() before=
            for word; do
              if [[ $before == -m ]]; then
                asked=${word%M} given=$(((${word%M} - 1) / 16 * 16 + 2)) word=${given}M
              elif [[ $word == memory-backend-file,* ]]; then
                word=${word/size=$((asked << 20))/size=$((given << 20))}
              fi
              arguments+=("$word") before=$word
            done
            set -- "${arguments[@]}\"""";

    private static final Guest GUEST = BareMetal.guest("addi s1, a1, 0");

    @TempDir
    Path folder;

    private String qemu;
    private Path kernel;

    @BeforeEach
    void prepare() throws IOException {
        qemu = Qemus.behind("aligning", Logs.tersest(), ALIGNING);
        kernel = Files.write(folder.resolve("kernel"), GUEST.kernel().bytes());
    }

    @Test
    void theProbesFindThePlace() {
        assertThat(Qemus.find(qemu).behaviours().unexplained()).isEmpty();
        assertThat(Qemus.find(qemu).profile())
                .isEqualTo(Qemus.find(Logs.tersest()).profile().with(Trait.DEVICE_TREE_IS_16_MIB_ALIGNED));
    }

    @ParameterizedTest
    @ValueSource(strings = {"plugin", "log"})
    void diffFollows(String source) {
        Cli.run("diff", "--qemu", qemu, "--kernel", kernel, "--memory", "32M", "--source", source)
                .expectExit(0);
    }

    @Test
    void aRecordingKeepsThePlace() {
        Path recording = folder.resolve("run.tandem");
        Cli.run("diff", "--qemu", qemu, "--kernel", kernel, "--memory", "32M", "--record", recording)
                .expectExit(0);
        Cli.run("check", recording).expectExit(0);
    }

    @Test
    void aLogInAFileShowsThePlace() throws IOException {
        List<String> lines = Logs.start(
                qemu,
                BareMetal.raw("spin: jal zero, spin"),
                Board.DEFAULT,
                Logs.flags(qemu, "-d cpu,exec,int,nochain"),
                20);
        Path log = Files.write(folder.resolve("log"), lines);
        Files.write(kernel, BareMetal.raw("spin: jal zero, spin").kernel().bytes());

        Cli.run("check", log, "--kernel", kernel).expectExit(0);
        assertThat(Cli.run("check", log, "--kernel", kernel, "--memory", "64M")
                        .expectExit(2)
                        .err())
                .contains("--memory");
    }

    @Test
    void theInstructionSetsFuzzerHasRoom() {
        Cli.run(
                        "fuzz",
                        "--target",
                        "isa",
                        "--programs",
                        5,
                        "--jobs",
                        1,
                        "--seed",
                        1,
                        "--qemu",
                        qemu,
                        "--out",
                        folder.resolve("out"))
                .expectExit(0);
    }

    @Test
    void tooLittleRamIsNamed() {
        assertThat(Cli.run("diff", "--qemu", qemu, "--kernel", kernel, "--memory", "16M")
                        .expectExit(3)
                        .out())
                .contains("device tree at 0x80000000", "--memory");
    }
}
