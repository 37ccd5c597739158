package tandem.emulator.memory;

import static tandem.emulator.isa.Paging.PAGE_SHIFT;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;

/**
 * The bytes of a memory from which code has been decoded or translated. A page with such bytes has a stamp, which no
 * page has had before. It loses the stamp when one of them is written, and its {@link GuardedCode} must then be
 * compared with memory again. Positions are offsets into the memory.
 */
public final class CodeGuard {
    private static final long UNGUARDED = 0;

    /** Stores to a guarded page are slow, so a page that is being used for data soon loses its guard. */
    private static final int MOST_WRITES_BESIDE = 32;

    private final long[] stamps;

    // For each guarded page, the range that holds its code, and how many writes have missed that range.
    private final int[] starts;
    private final int[] ends;
    private final int[] writesBeside;

    private final List<IntConsumer> listeners = new ArrayList<>();
    private long lastStamp = UNGUARDED;

    CodeGuard(int pages) {
        stamps = new long[pages];
        starts = new int[pages];
        ends = new int[pages];
        writesBeside = new int[pages];
    }

    long stamp(int offset) {
        return stamps[offset >>> PAGE_SHIFT];
    }

    /** Told of a page that gets a guard, so that no TLB goes on letting stores to it pass unseen. */
    public void onNewPage(IntConsumer listener) {
        listeners.add(listener);
    }

    /** Guards bytes within one page. */
    void guard(int offset, int length) {
        int page = offset >>> PAGE_SHIFT;
        if (stamps[page] == UNGUARDED) {
            stamps[page] = ++lastStamp;
            starts[page] = offset;
            ends[page] = offset;
            writesBeside[page] = 0;
            for (IntConsumer listener : listeners) {
                listener.accept(page << PAGE_SHIFT);
            }
        }
        starts[page] = Math.min(starts[page], offset);
        ends[page] = Math.max(ends[page], offset + length);
    }

    public boolean guardsPageOf(int offset) {
        return stamp(offset) != UNGUARDED;
    }

    void written(int offset, int length) {
        for (int page = offset >>> PAGE_SHIFT; page <= (offset + length - 1) >>> PAGE_SHIFT; page++) {
            if (stamps[page] != UNGUARDED
                    && ((offset < ends[page] && offset + length > starts[page])
                            || ++writesBeside[page] > MOST_WRITES_BESIDE)) {
                stamps[page] = UNGUARDED;
            }
        }
    }
}
