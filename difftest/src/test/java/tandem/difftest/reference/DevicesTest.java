package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** The programs of src/test/devices, as their recordings hold them. Each prints checksums of what it has read. */
@Tag(Tags.QEMU)
class DevicesTest {
    private static final long ENOUGH_TIME = 1_000_000_000;

    static Stream<Arguments> programs() {
        return Qemus.withPlugins().stream()
                .flatMap(qemu -> Stream.of(
                                "uart-qemu-7.2",
                                "plic-qemu-10.0",
                                "timers-qemu-7.2",
                                "rtc-qemu-10.0",
                                "interrupts-qemu-7.2",
                                "harts-qemu-7.2",
                                "inputs-qemu-7.2",
                                "virtio-legacy-qemu-7.2",
                                "virtio-modern-qemu-10.0")
                        .map(name -> Arguments.of(name, qemu)));
    }

    @ParameterizedTest
    @MethodSource("programs")
    void aProgramPassesInLockstepAndReadsTheSameAlone(String name, String qemu) {
        Guest guest;
        Board board;
        try (Recording recording = new Recording(Path.of("../traces/devices", name + ".tandem"))) {
            guest = recording.guest();
            board = recording.header().board().withProfile(Qemus.find(qemu).profile());
        }
        RunControl control = new RunControl(Optional.of(Duration.ofMinutes(1)), (count, line) -> {});
        Outcome outcome = new Diff(Qemus.find(qemu), guest, board).run(List.of(), Optional.empty(), control);
        assertThat(outcome.verdict()).as(TextReport.of(outcome)).isEqualTo(Verdict.PASS);
        assertThat(outcome.console()).containsPattern("finisher \\p{XDigit}{16}\n$");

        Machine alone = guest.load(board);
        ByteArrayOutputStream console = new ByteArrayOutputStream();
        alone.uart().onOutput(console::write);
        alone.run(ENOUGH_TIME);
        assertThat(console.toString(StandardCharsets.UTF_8)).isEqualTo(outcome.console());
    }
}
