package tandem.emulator.device;

import java.util.List;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/**
 * The platform-level interrupt controller, with registers for 95 sources, of which the board wires none
 * above 31. Each hart has two contexts, machine and then
 * supervisor. As in QEMU, a request stays pending until it is claimed.
 */
public final class Plic implements Device, Stateful {
    private static final int SOURCES = 96;
    private static final int WORDS = SOURCES / Integer.SIZE;
    private static final int PRIORITY_MASK = 7;
    private static final long PENDING = 0x1000;
    private static final long ENABLES = 0x2000;
    private static final long ENABLES_STRIDE = 0x80;
    private static final long CONTEXTS = 0x20_0000;
    private static final long CONTEXT_STRIDE = 0x1000;
    private static final long CLAIM = 4;

    private final List<Hart> harts;
    private int[] priorities = new int[SOURCES];
    private int[] enables;
    private int[] thresholds;
    private int pending;
    private int claimed;

    public Plic(List<Hart> harts) {
        this.harts = harts;
        this.enables = new int[2 * harts.size() * WORDS];
        this.thresholds = new int[2 * harts.size()];
    }

    public void request(int source) {
        pending |= 1 << source;
        updateLines();
    }

    @Override
    public boolean takes(long offset, int size) {
        return size == 4;
    }

    @Override
    public long read(long offset, int size) {
        int enabler = enableWord(offset);
        int limiter = context(offset, CONTEXTS, CONTEXT_STRIDE);
        int claimer = context(offset, CONTEXTS + CLAIM, CONTEXT_STRIDE);
        if (offset < 4 * SOURCES) {
            return priorities[(int) offset / 4];
        } else if (enabler >= 0) {
            return enables[enabler];
        } else if (limiter >= 0) {
            return thresholds[limiter];
        } else if (claimer >= 0) {
            return claim(claimer);
        }
        return offset == PENDING ? pending : 0;
    }

    @Override
    public void write(long offset, int size, long value) {
        int enabler = enableWord(offset);
        int limiter = context(offset, CONTEXTS, CONTEXT_STRIDE);
        if (offset < 4 * SOURCES) {
            priorities[(int) offset / 4] = offset == 0 ? 0 : (int) value & PRIORITY_MASK;
        } else if (enabler >= 0) {
            enables[enabler] = (int) value;
        } else if (limiter >= 0) {
            thresholds[limiter] = (int) value & PRIORITY_MASK;
        } else if (context(offset, CONTEXTS + CLAIM, CONTEXT_STRIDE) >= 0 && value < Integer.SIZE) {
            claimed &= ~(1 << (int) value);
        }
        updateLines();
    }

    /** Which of all the words of enable bits lies at {@code offset}; or -1. */
    private int enableWord(long offset) {
        int word = (int) (offset % ENABLES_STRIDE) / 4;
        int context = context(offset - 4L * word, ENABLES, ENABLES_STRIDE);
        return context >= 0 && word < WORDS ? context * WORDS + word : -1;
    }

    /** Which context's register lies at {@code offset}, in an array of them at {@code first}; or -1. */
    private int context(long offset, long first, long stride) {
        long context = (offset - first) / stride;
        return offset >= first && (offset - first) % stride == 0 && context < thresholds.length ? (int) context : -1;
    }

    private int claim(int context) {
        int source = mostUrgent(context);
        if (source != 0) {
            pending &= ~(1 << source);
            claimed |= 1 << source;
            updateLines();
        }
        return source;
    }

    private int mostUrgent(int context) {
        int best = 0;
        int toBeat = thresholds[context];
        for (int rest = pending & ~claimed & enables[context * WORDS]; rest != 0; rest &= rest - 1) {
            int source = Integer.numberOfTrailingZeros(rest);
            if (priorities[source] > toBeat) {
                best = source;
                toBeat = priorities[source];
            }
        }
        return best;
    }

    private void updateLines() {
        for (Hart hart : harts) {
            hart.setInterruptLine(Cause.MACHINE_EXTERNAL_INTERRUPT, mostUrgent(2 * hart.id()) != 0);
            hart.setInterruptLine(Cause.SUPERVISOR_EXTERNAL_INTERRUPT, mostUrgent(2 * hart.id() + 1) != 0);
        }
    }

    @Override
    public Runnable save() {
        int[] savedPriorities = priorities.clone();
        int[] savedEnables = enables.clone();
        int[] savedThresholds = thresholds.clone();
        int savedPending = pending;
        int savedClaimed = claimed;
        return () -> {
            priorities = savedPriorities.clone();
            enables = savedEnables.clone();
            thresholds = savedThresholds.clone();
            pending = savedPending;
            claimed = savedClaimed;
        };
    }
}
