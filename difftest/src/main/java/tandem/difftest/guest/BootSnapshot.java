package tandem.difftest.guest;

import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * A machine that has booted once, as far as its first trap from user mode. Any number of runs can start there, one
 * after another, and none sees anything of those before it.
 */
public final class BootSnapshot implements ConsoleInput {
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
        hasLeftUserMode = EmulatorRun.run(boot, this, control).ending() instanceof Ending.Finished && hasLeftUserMode;
        this.snapshot = machine.snapshot();
    }

    /** Empty if the boot does not get that far. */
    public static Optional<BootSnapshot> of(Guest guest, Board board, RunControl control) {
        return Optional.of(new BootSnapshot(guest, board, control)).filter(BootSnapshot::isDone);
    }

    /** Takes the machine back, and gives a new monitor that knows the boot's console and traps. */
    public GuestMonitor resume() {
        machine.dropWatchers();
        snapshot.restore();
        return new GuestMonitor(machine, guest).after(boot);
    }

    @Override
    public OptionalInt nextKey() {
        return OptionalInt.empty();
    }

    @Override
    public boolean isDone() {
        return hasLeftUserMode;
    }
}
