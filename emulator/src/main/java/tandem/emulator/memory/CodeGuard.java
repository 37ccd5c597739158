package tandem.emulator.memory;

import static tandem.emulator.isa.Paging.PAGE_SHIFT;

import java.util.ArrayList;
import java.util.List;

/**
 * The bytes of a memory from which code has been translated. A write to any of them begins a new epoch, in which each
 * translation must be checked again before it is used. Positions are offsets into the memory.
 */
public final class CodeGuard {
    /** For each page, a range; the end is zero where there is none. */
    private final int[] starts;

    private final int[] ends;
    private final List<Runnable> listeners = new ArrayList<>();
    private long epoch;

    CodeGuard(int pages) {
        starts = new int[pages];
        ends = new int[pages];
    }

    public long epoch() {
        return epoch;
    }

    /** Told when a page gets its first guard, so that no TLB goes on letting stores to it pass unseen. */
    public void onNewPage(Runnable listener) {
        listeners.add(listener);
    }

    /** Guards bytes within one page. */
    public void guard(int offset, int length) {
        int page = offset >>> PAGE_SHIFT;
        boolean isNew = ends[page] == 0;
        starts[page] = isNew ? offset : Math.min(starts[page], offset);
        ends[page] = Math.max(ends[page], offset + length);
        if (isNew) {
            listeners.forEach(Runnable::run);
        }
    }

    public boolean guardsPageOf(int offset) {
        return ends[offset >>> PAGE_SHIFT] != 0;
    }

    void written(int offset, int length) {
        for (int page = offset >>> PAGE_SHIFT; page <= (offset + length - 1) >>> PAGE_SHIFT; page++) {
            if (offset < ends[page] && offset + length > starts[page]) {
                ends[page] = 0;
                epoch++;
            }
        }
    }
}
