package tandem.difftest.fuzz.targets.memory;

import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.machine.Board;

/** Tries findings on the handout's own build. It boots when the first is tried, and serves every job of a campaign. */
final class HandoutRunner {
    private final Guest guest;
    private final Board board;
    private @Nullable SnapshotRunner runner;

    HandoutRunner(Guest guest, Board board) {
        this.guest = guest;
        this.board = board;
    }

    /**
     * Whether the handout goes wrong in the same way at the same operation.
     *
     * @throws UndecidedException if the handout does not boot
     */
    synchronized boolean shows(MemoryFault fault, RunControl control) {
        if (runner == null) {
            runner = new SnapshotRunner(guest, BoardProbe.fit(guest, board, control), control);
            runner.stopWhen(control::isOutOfTime);
        }
        try {
            runner.requireSupportOf(fault.program());
        } catch (UndecidedException lacksTheFeature) {
            return false;
        }
        Violation violation = fault.violation();
        return runner.run(fault.program(), fault.budget()).violations().stream()
                .anyMatch(seen -> seen.isLike(violation) && seen.index() == violation.index());
    }
}
