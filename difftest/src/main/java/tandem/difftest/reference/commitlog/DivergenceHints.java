package tandem.difftest.reference.commitlog;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Divergence;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;

/** What to tell an emulator's author about a divergence, where its cause may be the log or the flags. */
final class DivergenceHints {
    private DivergenceHints() {}

    static List<String> on(
            Divergence divergence, CommitLine line, Optional<HandlerReads> reads, Hart hart, Board board) {
        List<String> hints = new ArrayList<>();
        Commit ours = hart.commit();
        Trap trap = hart.lastTrap();
        boolean missedTrap = divergence.difference().kind() == Divergence.Kind.PC;
        boolean extraTrap = ours.trapped && divergence.difference().field().equals(Divergence.Difference.TRAPPED);
        Optional<HandlerReads> ahead = reads.filter(found -> found.causeLine >= line.line);
        if (missedTrap || divergence.difference().kind() == Divergence.Kind.TRAP) {
            ahead.ifPresent(found -> hints.add("At line %s the handler reads its cause as %s."
                    .formatted(Text.count(found.causeLine), Cause.describe(found.cause.orElseThrow()))));
        }
        boolean pastOurRam = extraTrap && isAccessFault(trap.cause()) && trap.tval() >= Board.RAM + board.ramBytes();
        boolean theirAccessFailed = missedTrap
                && ours.access != 0
                && !divergence.difference().remark().isEmpty()
                && ahead.stream().allMatch(found -> isAccessFault(found.cause.orElseThrow()));
        if (theirAccessFailed && ours.physical < Board.RAM) {
            hints.add("Tandem has a device at " + Hex.of(ours.physical) + ", which your emulator may lack.");
        } else if (theirAccessFailed) {
            hints.add("Your emulator faults %d MiB into RAM. If it has no more than that, give --memory %1$dM."
                    .formatted((ours.physical - Board.RAM) / Board.MIB));
        } else if (pastOurRam) {
            hints.add("Tandem has %d MiB of RAM. If your emulator has more, give --memory."
                    .formatted(board.ramBytes() / Board.MIB));
        } else if (extraTrap) {
            hints.add("An instruction that traps does not retire, and must have no line.");
        }
        if (divergence.difference().field().equals(Divergence.Difference.INSTRUCTION)) {
            hints.add("A log does not name its guest: give check the kernel and the disk that the log was made with.");
        }
        return hints;
    }

    private static boolean isAccessFault(long cause) {
        return cause == Cause.LOAD_ACCESS_FAULT.value() || cause == Cause.STORE_ACCESS_FAULT.value();
    }
}
