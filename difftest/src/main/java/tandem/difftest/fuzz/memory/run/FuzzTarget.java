package tandem.difftest.fuzz.memory.run;

import java.util.List;
import java.util.function.Supplier;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Qemu;
import tandem.emulator.machine.Board;

/** A guest that has room for the agent, with the board that it needs and the QEMU that checks it. */
public record FuzzTarget(Qemu qemu, Guest guest, Board board) {
    public static FuzzTarget prepare(Supplier<Qemu> finder, Guest guest, Board wanted, RunControl control) {
        Diff diff = Diff.prepare(finder, guest, wanted, control);
        return new FuzzTarget(diff.qemu(), guest, diff.board());
    }

    /** Refuses a disk that is full or is not xv6's. */
    public static void checkDisk(Guest guest) {
        Agent.install(guest, List.of());
    }

    public SnapshotRunner boot(RunControl control) {
        return new SnapshotRunner(guest, board, control);
    }
}
