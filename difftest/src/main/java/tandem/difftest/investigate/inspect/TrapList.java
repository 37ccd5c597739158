package tandem.difftest.investigate.inspect;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/**
 * The traps in a window.
 *
 * @param next where the first trap that did not fit is, if there were too many
 */
public record TrapList(List<DivergenceContext.Taken> traps, OptionalLong next) {
    private static final int MOST = 100_000;

    public static TrapList of(ReplayCursor cursor, InstructionWindow window) {
        List<DivergenceContext.Taken> traps = new ArrayList<>();
        window.replay(cursor, new ReplayCursor.Observer() {
            @Override
            public void ran(long index, Hart hart, Privilege privilege) {}

            @Override
            public void trapped(DivergenceContext.Taken trap) {
                if (window.contains(trap.index()) && !hasSeenEnough()) {
                    traps.add(trap);
                }
            }

            @Override
            public boolean hasSeenEnough() {
                return traps.size() > MOST;
            }
        });
        return traps.size() > MOST
                ? new TrapList(
                        traps.subList(0, MOST), OptionalLong.of(traps.get(MOST).index()))
                : new TrapList(traps, OptionalLong.empty());
    }
}
