package tandem.difftest.reference.commitlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.cli.Main;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.LogSetup;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.machine.Board;

/** Tandem's own emulator is a correct hart, so every log that it writes must pass. */
class OwnLogsTest {
    @TempDir
    Path folder;

    static Stream<Path> bareMetalRecordings() {
        return Gate.find(List.of(Path.of("../traces/isa"), Path.of("../traces/devices"))).stream();
    }

    @ParameterizedTest
    @MethodSource("bareMetalRecordings")
    void theLogOfARecordingPasses(Path file) throws IOException {
        Path log = folder.resolve("own.log");
        try (PrintWriter out = new PrintWriter(Files.newBufferedWriter(log));
                Recording recording = new Recording(file)) {
            assertThat(Main.run(List.of("show", file.toString(), "--format", "spike"), out, out))
                    .isZero();
            out.flush();
            Board board = recording.header().board();
            LogSetup setup = new LogSetup(
                    Optional.of(recording.guest()),
                    Optional.empty(),
                    board,
                    Optional.of(board.profile()),
                    Optional.empty(),
                    false);

            TraceResult result = Gate.check(log, setup, Optional.empty(), RunControl.none());

            assertThat(result.verdict())
                    .as(CheckText.of(List.of(CheckText.asCheck(result))))
                    .isEqualTo(Verdict.PASS);
        }
    }
}
