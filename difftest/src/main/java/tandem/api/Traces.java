package tandem.api;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.GateResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;

/**
 * Holds the emulator to recordings of QEMU, from a test in any framework.
 *
 * <pre>{@code
 * @Test
 * void theEmulatorStillMatchesQemu() {
 *     Traces.assertEquivalent(Path.of("traces"));
 * }
 * }</pre>
 */
public final class Traces {
    private Traces() {}

    /**
     * Replays a recording, or every recording in a folder.
     *
     * @throws AssertionError with the full report, unless there is at least one recording and each passes
     */
    public static void assertEquivalent(Path fileOrFolder) {
        List<Path> traces;
        try {
            traces = Gate.find(List.of(fileOrFolder));
        } catch (BadInputException e) {
            throw new AssertionError(e.getMessage(), e);
        }
        GateResult report = new GateResult(traces.stream()
                .map(trace -> Gate.check(trace, Optional.empty(), RunControl.none()))
                .toList());
        if (report.verdict() != Verdict.PASS) {
            throw new AssertionError(CheckText.of(
                    report.results().stream().map(CheckText::asCheck).toList()));
        }
    }
}
