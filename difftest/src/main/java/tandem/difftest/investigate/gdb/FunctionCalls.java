package tandem.difftest.investigate.gdb;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The stretches of a live run in which GDB called a function, as it does for {@code print myproc()}. Each begins where
 * GDB moved a hart's pc, and ends where it put that back. They are replayed like the rest, but nothing stops in them.
 */
final class FunctionCalls {
    /** The end of each, by its start. */
    private final NavigableMap<Long, Long> finished = new TreeMap<>();

    private final List<Jump> open = new ArrayList<>();

    private record Jump(long position, int hart, long from) {}

    /** Takes note of an edit, from the pcs of all harts before and after it. */
    void edited(long position, long[] before, long[] after) {
        finished.values().removeIf(end -> end > position);
        open.removeIf(jump -> jump.position > position);
        for (int hart = 0; hart < before.length; hart++) {
            if (before[hart] != after[hart]) {
                jumped(new Jump(position, hart, before[hart]), after[hart]);
            }
        }
    }

    private void jumped(Jump jump, long to) {
        if (!open.isEmpty()) {
            Jump last = open.get(open.size() - 1);
            if (last.hart == jump.hart && last.from == to) {
                open.remove(open.size() - 1);
                finished.tailMap(last.position, true).clear();
                finished.put(last.position, jump.position);
                return;
            }
        }
        open.add(jump);
    }

    /** The position itself, or the end of the calls that it lies in. */
    long skip(long position) {
        Map.Entry<Long, Long> call = finished.floorEntry(position);
        return call == null || call.getValue() <= position ? position : skip(call.getValue());
    }
}
