package tandem.difftest.guest;

import java.util.Optional;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * A machine that has booted once, as far as its first trap from user mode. Any number of runs can start there, one
 * after another, and none sees anything of those before it.
 */
public final class BootSnapshot {
    private final Guest guest;
    private final Machine machine;
    private final GuestMonitor boot;
    private final Machine.Snapshot snapshot;
    private boolean hasLeftUserMode;

    private BootSnapshot(Guest guest, Board board, RunControl control) {
        this.guest = guest;
        this.machine = guest.load(board);
        this.boot = new GuestMonitor(machine, guest);
        machine.onTrap((hart, from, trap) -> {
            if (from == Privilege.USER) {
                hasLeftUserMode = true;
                machine.pause();
            }
        });
        Outcome outcome = EmulatorRun.run(boot, ConsoleInput.silentUntil(() -> hasLeftUserMode), control);
        hasLeftUserMode &= outcome.ending() instanceof Ending.Finished;
        this.snapshot = machine.snapshot();
    }

    /** Empty if the boot does not get that far. */
    public static Optional<BootSnapshot> of(Guest guest, Board board, RunControl control) {
        return Optional.of(new BootSnapshot(guest, board, control)).filter(booted -> booted.hasLeftUserMode);
    }

    /** Takes the machine back, and gives a new monitor that knows the boot's console and traps. */
    public GuestMonitor resume() {
        machine.dropWatchers();
        snapshot.restore();
        return new GuestMonitor(machine, guest).after(boot);
    }
}
