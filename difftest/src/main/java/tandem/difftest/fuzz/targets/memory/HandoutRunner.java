package tandem.difftest.fuzz.targets.memory;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** Tries findings on the handout's own build. It boots when the first is tried, and serves every job of a campaign. */
final class HandoutRunner {
    private final Guest guest;
    private final Board board;
    private @Nullable SnapshotRunner runner;
    private @Nullable UndecidedException failedBoot;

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
        SnapshotRunner booted = booted(control);
        try {
            booted.requireSupportOf(fault.program());
        } catch (UndecidedException lacksTheFeature) {
            return false;
        }
        Violation violation = fault.violation();
        return booted.run(fault.program(), fault.budget()).violations().stream()
                .anyMatch(seen -> seen.isLike(violation) && seen.index() == violation.index());
    }

    private SnapshotRunner booted(RunControl control) {
        if (runner == null && failedBoot == null) {
            try {
                runner = new SnapshotRunner(guest, BoardProbe.fit(guest, board, control), control);
                runner.stopWhen(control::isOutOfTime);
            } catch (UndecidedException | BadInputException e) {
                failedBoot = new UndecidedException("its kernel did not boot and start a program", e);
            }
        }
        if (runner == null) {
            throw Objects.requireNonNull(failedBoot);
        }
        return runner;
    }
}
