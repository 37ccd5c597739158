package tandem.emulator.device;

import java.util.List;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/**
 * The platform-level interrupt controller, with registers for 95 sources, of which the board wires none above 31. Each
 * hart has two contexts, machine and then supervisor.
 */
public final class Plic implements Device, Stateful {
    /** The offset of the first word of pending bits. */
    public static final long PENDING = 0x1000;

    private static final int SOURCES = 96;
    private static final int WORDS = SOURCES / Integer.SIZE;
    private static final int PRIORITY_MASK = 7;
    private static final long ENABLES = 0x2000;
    private static final long ENABLES_STRIDE = 0x80;
    private static final long CONTEXTS = 0x20_0000;
    private static final long CONTEXT_STRIDE = 0x1000;
    private static final long CLAIM = 4;
    private static final List<Cause> LINES =
            List.of(Cause.MACHINE_EXTERNAL_INTERRUPT, Cause.SUPERVISOR_EXTERNAL_INTERRUPT);

    private final List<Hart> harts;
    private final Profile profile;
    private int[] priorities = new int[SOURCES];
    private int[] enables;
    private int[] thresholds;
    private int pending;
    private int claimed;

    public Plic(List<Hart> harts, Profile profile) {
        this.profile = profile;
        this.harts = harts;
        this.enables = new int[2 * harts.size() * WORDS];
        this.thresholds = new int[2 * harts.size()];
    }

    /** The input to which a device is wired. */
    public InterruptLine line(int source) {
        return high -> {
            if (high || profile.has(Trait.PLIC_DROPS_LOWERED_REQUESTS)) {
                setPending(source, high);
            }
        };
    }

    public boolean isPending(int source) {
        return (pending & 1 << source) != 0;
    }

    public void setPending(int source, boolean isPending) {
        pending = isPending ? pending | 1 << source : pending & ~(1 << source);
        updateLines();
    }

    /** Whether a request from this source would raise that external interrupt of the hart. */
    public boolean delivers(int source, Hart hart, Cause interrupt) {
        return mostUrgent(context(hart, interrupt), 1 << source) != 0;
    }

    public boolean isClaim(long offset) {
        return context(offset, CONTEXTS + CLAIM, CONTEXT_STRIDE) >= 0;
    }

    @Override
    public String registerName(long offset) {
        if (offset < PENDING) {
            return "priority of source " + offset / 4;
        } else if (offset < ENABLES) {
            return "pending bits";
        } else if (offset < CONTEXTS) {
            return "enable bits of context " + (offset - ENABLES) / ENABLES_STRIDE;
        }
        return (isClaim(offset) ? "claim" : "threshold") + " of context " + (offset - CONTEXTS) / CONTEXT_STRIDE;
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
        if (offset > 0 && offset < 4 * SOURCES) {
            priorities[(int) offset / 4] = (int) value & PRIORITY_MASK;
            updateLines();
        } else if (enabler >= 0) {
            // As in QEMU, the harts see the change only at the controller's next event.
            enables[enabler] = (int) value;
        } else if (limiter >= 0) {
            thresholds[limiter] = (int) value & PRIORITY_MASK;
            updateLines();
        } else if (isClaim(offset) && value < SOURCES) {
            claimed &= value < Integer.SIZE ? ~(1 << (int) value) : -1;
            updateLines();
        }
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

    private static int context(Hart hart, Cause interrupt) {
        return 2 * hart.id() + (interrupt == Cause.MACHINE_EXTERNAL_INTERRUPT ? 0 : 1);
    }

    private int claim(int context) {
        int source = mostUrgent(context, pending);
        claimed |= 1 << source;
        setPending(source, false);
        return source;
    }

    /** Among some requests, or 0. */
    private int mostUrgent(int context, int requests) {
        int best = 0;
        int toBeat = thresholds[context];
        for (int rest = requests & ~claimed & enables[context * WORDS]; rest != 0; rest &= rest - 1) {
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
            for (Cause line : LINES) {
                hart.interrupts().setLine(line, mostUrgent(context(hart, line), pending) != 0);
            }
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
