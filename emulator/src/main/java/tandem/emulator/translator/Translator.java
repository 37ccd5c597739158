package tandem.emulator.translator;

import java.util.Arrays;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Coverage;
import tandem.emulator.hart.Tlb;

/**
 * Counts visits to each address, translates the hot ones, and runs a region whenever the bytes in memory are still
 * those that it was made from. As with the decode cache, nothing ever needs to be invalidated.
 */
public final class Translator implements Accelerator {
    /** Compiling a region costs HotSpot about as much as interpreting it this many times. */
    public static final int USUAL_THRESHOLD = 150_000;

    private static final int SLOTS = 1 << 14;

    /** Programs share addresses, so a slot keeps several regions. */
    private static final int VERSIONS = 4;

    private static final int EITHER_WAY = Coverage.FELL_THROUGH | Coverage.JUMPED;

    private final int threshold;
    private final LongPredicate isWatched;
    private final int[] heat = new int[SLOTS];
    private final @Nullable Entry[] entries = new Entry[SLOTS];
    private @Nullable Coverage coverage;
    private long instructions;

    /** An address is translated at its {@code threshold}th visit, unless it is watched. */
    public Translator(int threshold, LongPredicate isWatched) {
        this.threshold = threshold;
        this.isWatched = isWatched;
    }

    /** Drops every region, since the watches have changed. */
    public void forget() {
        Arrays.fill(entries, null);
    }

    /** Regions then go only where the coverage has been. Anything new is left to the interpreter, which notes it. */
    public void stayWithin(@Nullable Coverage covered) {
        coverage = covered;
        forget();
    }

    /** How many instructions have run in regions. */
    public long instructions() {
        return instructions;
    }

    @Override
    public long run(Port port, long budget) {
        long left = budget;
        while (true) {
            long pc = port.pc;
            int slot = (int) ((pc >>> 1) ^ (pc >>> 18)) & (SLOTS - 1);
            long after = entries[slot] == null ? -1 : enter(entries[slot], port, left);
            if (after < 0 && ++heat[slot] >= threshold) {
                heat[slot] = 0;
                translate(slot, port);
            }
            if (after < 0 || after == left) {
                instructions += budget - left;
                return budget - left;
            }
            left = after;
        }
    }

    /** What is left of the budget, or -1 if there is no region for the code that is there now. */
    private long enter(@Nullable Entry newest, Port port, long budget) {
        long physical = port.fetches.lookup(port.pc, 2);
        if (physical == Tlb.MISS) {
            return budget;
        }
        for (Entry entry = newest; entry != null; entry = entry.older) {
            if (entry.pc == port.pc
                    && entry.isObserved == (port.observer != null)
                    && (coverage == null || entry.addsNothingTo(coverage))
                    && port.ram.holds(physical + entry.offset, entry.bytes)) {
                return entry.region.run(port, budget, physical + entry.offset);
            }
        }
        return -1;
    }

    private void translate(int slot, Port port) {
        long physical = port.fetches.lookup(port.pc, 2);
        if (physical == Tlb.MISS) {
            return;
        }
        Plan plan = Plan.explore(port.pc, physical, port.ram, this::ways, port.observer != null);
        if (!plan.nodes().isEmpty()) {
            Entry entry = new Entry(plan, physical, port.ram);
            entry.older = entries[slot];
            entries[slot] = entry;
            for (int kept = 1; entry != null; kept++) {
                entry.older = kept < VERSIONS ? entry.older : null;
                entry = entry.older;
            }
        }
    }

    private int ways(long pc) {
        if (isWatched.test(pc)) {
            return 0;
        }
        return coverage != null && coverage.includes(pc) ? coverage.ways(pc) : EITHER_WAY;
    }
}
