package tandem.difftest.inspect;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import tandem.difftest.io.Text;
import tandem.difftest.report.DivergenceText;
import tandem.difftest.verdict.Scene;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/**
 * The traps in a window.
 *
 * @param next where the first trap that did not fit is, if there were too many
 */
public record TrapList(List<Scene.Taken> traps, OptionalLong next) implements View {
    private static final int MOST = 100_000;

    public static TrapList of(Cursor cursor, Window window) {
        List<Scene.Taken> traps = new ArrayList<>();
        window.replay(cursor, new Cursor.Observer() {
            @Override
            public void ran(long index, Hart hart, Privilege privilege) {}

            @Override
            public void trapped(Scene.Taken trap) {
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

    @Override
    public String text() {
        return Text.count(traps.size(), "trap") + "\n" + DivergenceText.traps(traps)
                + (next.isPresent() ? "There are more: go on with --at " + next.getAsLong() + ".\n" : "");
    }

    @Override
    public void addTo(ObjectNode json) {
        ArrayNode list = json.putArray("trap_list");
        traps.forEach(trap -> list.add(Records.trap(trap)));
        next.ifPresent(index -> json.put("next", index));
    }
}
