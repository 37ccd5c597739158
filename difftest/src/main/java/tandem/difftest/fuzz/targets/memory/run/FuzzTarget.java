package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.PromptProbe;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Qemu;
import tandem.emulator.machine.Board;

/** A guest that has room for the agent, with the board that it needs and the QEMU that checks it. */
public record FuzzTarget(Qemu qemu, Guest guest, Board board, PromptProbe prompt) {
    public FuzzTarget(Qemu qemu, Guest guest, Board board) {
        this(qemu, guest, board, new PromptProbe(guest, board));
    }

    /** About two minutes of QEMU's text log. MIT's kernels take 80 times as many to boot. */
    private static final long LONGEST_BOOT_THROUGH_THE_LOG = 5_000_000;

    public static FuzzTarget prepare(Supplier<Qemu> finder, Guest guest, Board wanted, RunControl control) {
        Diff diff = Diff.prepare(finder, guest, wanted, control);
        return new FuzzTarget(diff.qemu(), guest, diff.board());
    }

    /** Refuses a disk that is full or is not xv6's. */
    public static void checkDisk(Guest guest) {
        Agent.install(guest, List.of(), Optional.empty());
    }

    /** Whether a program can be run in lockstep in fair time: through the plugin, or after a short boot by the log. */
    public boolean allowsLockstep(RunControl control) {
        return qemu.pluginObstacle().isEmpty() || boot(control).bootInstructions() <= LONGEST_BOOT_THROUGH_THE_LOG;
    }

    public SnapshotRunner boot(RunControl control) {
        return new SnapshotRunner(guest, board, control);
    }
}
