package tandem.difftest.fuzz.run;

import java.util.List;
import java.util.function.Supplier;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.live.Diff;
import tandem.difftest.qemu.Qemu;
import tandem.emulator.machine.Board;

/** A guest that has room for the agent, with the board that it needs and the QEMU that checks it. */
public record Target(Qemu qemu, Guest guest, Board board) {
    public static Target prepare(Supplier<Qemu> finder, Guest guest, Board wanted, Supervisor supervisor) {
        Diff diff = Diff.prepare(finder, guest, wanted, supervisor);
        return new Target(diff.qemu(), guest, diff.board());
    }

    /** Refuses a disk that is full or is not xv6's. */
    public static void checkDisk(Guest guest) {
        Agent.install(guest, List.of());
    }

    public Rig boot(Supervisor supervisor) {
        return new Rig(guest, board, supervisor);
    }
}
