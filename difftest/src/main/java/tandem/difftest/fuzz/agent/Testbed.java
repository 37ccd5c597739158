package tandem.difftest.fuzz.agent;

import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.PromptProbe;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.handout.Handout;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Qemu;
import tandem.emulator.machine.Board;

/** A kernel to be fuzzed, with the board that it needs, the QEMU that checks it and the tree that it was made from. */
public record Testbed(Qemu qemu, Guest guest, Board board, PromptProbe prompt, Optional<Handout> handout) {
    /** A runner holds its RAM, a snapshot of it, and some room besides. */
    private static final long RAMS_IN_A_RUNNER = 3;

    public Testbed(Qemu qemu, Guest guest, Board board) {
        this(qemu, guest, board, new PromptProbe(guest, board), Optional.empty());
    }

    public static Testbed prepare(Supplier<Qemu> finder, Guest guest, Board wanted, RunControl control) {
        Diff diff = Diff.prepare(finder, guest, wanted, control);
        return new Testbed(diff.qemu(), guest, diff.board());
    }

    public Testbed withHandout(Optional<Handout> other) {
        return new Testbed(qemu, guest, board, prompt, other);
    }

    public long runnerBytes() {
        return RAMS_IN_A_RUNNER * board.ramBytes();
    }
}
