package tandem.difftest.reference.qemu;

import java.util.List;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.PendingSteps;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Commit;

/**
 * Reads the ring slot by slot, and lets translated code compare itself with the words as they lie. There a step's
 * header is a constant, and comparing an instruction takes a few machine instructions.
 */
final class SlotReader extends RecordReader implements PendingSteps, Accelerator.RoundObserver {
    /** Stands after the last word. It is the header of no step and no page. */
    private static final long END = PluginProtocol.HOLD;

    private final RecordReader again = new RecordReader();
    private final Commit refusal = new Commit();
    private Slot current = new Slot();
    private Slot previous = new Slot();
    private boolean hasRefusal;
    private long steps;
    private int sprintStart;
    private long sprintPage;
    private int roundStart;

    /** Its words, of which the first says how many are in use, and what was known before them. */
    private static final class Slot {
        final long[] words = new long[RingBuffer.SLOT_WORDS + 1];
        long firstStep;
        long firstPage;
    }

    /** Gives the next slot's records to the sink. A hold is always the last in its slot, and is returned. */
    @Nullable
    HoldReason read(RingBuffer ring, TraceSink sink) {
        Slot spare = previous;
        previous = current;
        current = spare;
        current.firstStep = steps;
        current.firstPage = page;
        words = current.words;
        ring.take(words);
        int end = (int) words[0];
        words[end] = END;
        HoldReason hold = null;
        for (at = 1; at < end; ) {
            if (PluginProtocol.type(words[at]) == PluginProtocol.STEP) {
                sprintStart = at;
                sprintPage = page;
                sink.sprint(this);
                steps += PluginProtocol.type(words[at]) == PluginProtocol.STEP ? 1 : 0;
            }
            hold = at < end ? next(sink) : null;
        }
        return hold;
    }

    @Override
    public boolean entering(long wanted) {
        if (words[at] == PluginProtocol.PAGE) {
            page = words[at + 1];
            at += 2;
        }
        return page == wanted;
    }

    @Override
    public boolean computed(long pc, int bits, int rd, long result) {
        if (words[at] == PluginProtocol.step(pc, bits, rd, 0, 1) && (rd == 0 || words[at + 1] == result)) {
            at += rd == 0 ? 1 : 2;
            return true;
        }
        return refuse(pc, bits, rd, result, 0, 0, 0, 0, 0);
    }

    @Override
    public boolean loaded(long pc, int bits, int rd, long result, int size, long address, long physical, long value) {
        int access = at + (rd == 0 ? 1 : 2);
        if (words[at] == PluginProtocol.step(pc, bits, rd, Commit.LOADS, size)
                && (rd == 0 || words[at + 1] == result)
                && isAccess(access, address, physical, value)) {
            at = access + 3;
            return true;
        }
        return refuse(pc, bits, rd, result, Commit.LOADS, size, address, physical, value);
    }

    @Override
    public boolean stored(long pc, int bits, int size, long address, long physical, long value) {
        if (words[at] == PluginProtocol.step(pc, bits, 0, Commit.STORES, size)
                && isAccess(at + 1, address, physical, value)) {
            at += 4;
            return true;
        }
        return refuse(pc, bits, 0, 0, Commit.STORES, size, address, physical, value);
    }

    @Override
    public void beginRound() {
        roundStart = at;
    }

    /** Each word must have moved on from the last round as it did from the one before. */
    @Override
    public long repeat(long rounds) {
        int period = at - roundStart;
        int end = (int) Math.min(at + rounds * period, words[0]);
        int next = at;
        while (next < end && words[next] == 2 * words[next - period] - words[next - 2 * period]) {
            next++;
        }
        int repeated = (next - at) / period;
        at += repeated * period;
        return repeated;
    }

    private boolean isAccess(int first, long address, long physical, long value) {
        return ((words[first] ^ address) | (words[first + 1] ^ physical) | (words[first + 2] ^ value)) == 0;
    }

    /** Mostly the next record is no step at all. One for this very instruction means that a value was wrong. */
    private boolean refuse(
            long pc, int bits, int rd, long result, int access, int size, long address, long physical, long value) {
        long header = words[at];
        hasRefusal = PluginProtocol.type(header) == PluginProtocol.STEP
                && (header & (PluginProtocol.NO_RESULT | PluginProtocol.STALE)) == 0
                && (page | PluginProtocol.offset(header)) == pc;
        refusal.pc = pc;
        refusal.bits = bits;
        refusal.rd = rd;
        refusal.result = result;
        refusal.access = access;
        refusal.size = size;
        refusal.address = address;
        refusal.physical = physical;
        refusal.loaded = refusal.loads() ? value : 0;
        refusal.stored = refusal.stores() ? value : 0;
        return false;
    }

    @Override
    public @Nullable Commit passed(long count) {
        steps += count;
        Commit refused = hasRefusal ? refusal : null;
        hasRefusal = false;
        return refused;
    }

    @Override
    public void tell(TraceSink sink) {
        reread(words, sprintStart, at, sprintPage, sink);
    }

    private void reread(long[] slot, int from, int to, long firstPage, TraceSink sink) {
        again.words = slot;
        again.page = firstPage;
        for (again.at = from; again.at < to; ) {
            again.next(sink);
        }
    }

    @Override
    public void recall(ObjLongConsumer<Commit> sink) {
        for (Slot slot : List.of(previous, current)) {
            reread(slot.words, 1, (int) slot.words[0], slot.firstPage, new TraceSink() {
                private long index = slot.firstStep;

                @Override
                public void step(Step step) {
                    sink.accept(step.commit, index++);
                }

                @Override
                public void state(State state) {}

                @Override
                public void event(Event event) {}
            });
        }
    }
}
