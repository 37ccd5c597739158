package tandem.emulator.translator;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Coverage;
import tandem.emulator.hart.Port;

/**
 * Counts visits to each address, has the hot ones studied and translated, and runs a region whenever the hart would run
 * the very instructions that it was made from.
 */
public final class Translator implements Accelerator {
    /** Compiling a region costs HotSpot about as much as interpreting it this many times. */
    public static final int USUAL_THRESHOLD = 1_500_000;

    /** A visit by a loop counts for more, so that the loop is translated, with its calls, before they are singly. */
    private static final int LOOP_WEIGHT = 8;

    /** A bulk loop needs no compiling, and so pays at once. */
    private static final int BULK_THRESHOLD = 64 * LOOP_WEIGHT;

    private static final int LONG_RUN = 1000;
    private static final int SLOTS = 1 << 14;

    /** Programs share addresses, so a slot keeps several regions. */
    private static final int VERSIONS = 4;

    private final int threshold;
    private final LongPredicate isWatched;
    private final int[] heat = new int[SLOTS];
    private final @Nullable RegionEntry[] entries = new RegionEntry[SLOTS];
    private final @Nullable PathRecorder[] recorders = new PathRecorder[SLOTS];
    private @Nullable Coverage coverage;
    private long instructions;

    /** An address is studied from its {@code threshold}th visit on. No region includes one that is watched. */
    public Translator(int threshold, LongPredicate isWatched) {
        this.threshold = threshold;
        this.isWatched = isWatched;
    }

    /**
     * From now on a region goes only where the interpreter has gone under this coverage, and so would add nothing to
     * it. Under null, any may run.
     */
    public void cover(@Nullable Coverage next) {
        coverage = next;
        if (next != null) {
            Arrays.fill(recorders, null);
            Arrays.fill(heat, 0);
            Arrays.setAll(entries, slot -> madeUnder(next, entries[slot]));
        }
    }

    private static @Nullable RegionEntry madeUnder(Coverage wanted, @Nullable RegionEntry entry) {
        if (entry == null) {
            return null;
        }
        entry.older = madeUnder(wanted, entry.older);
        return wanted.equals(entry.coverage) ? entry : entry.older;
    }

    /** Drops what may include an address that is watched from now on. */
    public void forget(long pc) {
        Arrays.fill(recorders, null);
        for (int slot = 0; slot < SLOTS; slot++) {
            for (RegionEntry entry = entries[slot]; entry != null; entry = entry.older) {
                if (entry.mayInclude(pc)) {
                    entries[slot] = null;
                }
            }
        }
    }

    /** How many instructions have run in regions. */
    public long instructions() {
        return instructions;
    }

    @Override
    public long run(Port port, long budget) {
        long left = budget;
        while (port.student == null) {
            int slot = slot(port.pc);
            RegionEntry entry = entries[slot];
            while (entry != null && !entry.suits(port)) {
                entry = entry.older;
            }
            if (entry == null) {
                warm(slot, port);
                break;
            } else if (port.isTraced && !(entry.region instanceof BulkLoop)) {
                break;
            }
            long before = left;
            left = entry.region.run(port, left);
            entry.longestRun = Math.max(entry.longestRun, before - left);
            port.hasLooped = false;
            if (left == before) {
                break;
            }
        }
        instructions += budget - left;
        return budget - left;
    }

    /** One more than this is a prime, so that the visits that are told fall on every round of a loop. */
    @Override
    public int patience() {
        return threshold < BULK_THRESHOLD ? 0 : 16;
    }

    private static int slot(long pc) {
        return (int) ((pc >>> 1) ^ (pc >>> 18)) & (SLOTS - 1);
    }

    private void warm(int slot, Port port) {
        int before = heat[slot];
        heat[slot] = Math.min(before + port.visits * (port.hasLooped ? LOOP_WEIGHT : 1), threshold);
        if (heat[slot] == threshold || (before < BULK_THRESHOLD && heat[slot] >= BULK_THRESHOLD)) {
            consider(slot, port);
        }
    }

    private void consider(int slot, Port port) {
        Optional<RegionEntry> loop = port.hasLooped ? loop(port) : Optional.empty();
        PathRecorder recorder = recorders[slot];
        if (loop.isPresent()) {
            add(slot, loop);
        } else if (heat[slot] == threshold && (recorder == null || !recorder.isFor(port))) {
            long start = port.pc;
            recorders[slot] = new PathRecorder(port, pc -> isWatched.test(pc) || (pc != start && standsAlone(pc)));
        } else if (recorder != null && recorder.isFor(port) && !recorder.isReady()) {
            port.student = recorder.visit();
        } else if (recorder != null && recorder.isFor(port)) {
            RegionPlan plan = recorder.plan();
            add(
                    slot,
                    plan.nodes().isEmpty()
                            ? Optional.empty()
                            : RegionEntry.of(port, plan.nodes(), () -> RegionCompiler.of(plan)));
        }
    }

    private Optional<RegionEntry> loop(Port port) {
        return BulkLoop.at(port)
                .filter(loop -> loop.nodes.stream().noneMatch(node -> isWatched.test(node.pc())))
                .flatMap(loop -> RegionEntry.of(port, loop.nodes, () -> loop));
    }

    /** A region that runs long gains nothing from being part of another, and is compiled better by itself. */
    private boolean standsAlone(long pc) {
        RegionEntry entry = entries[slot(pc)];
        return entry != null && entry.pc == pc && (entry.region instanceof BulkLoop || entry.longestRun > LONG_RUN);
    }

    private void add(int slot, Optional<RegionEntry> made) {
        heat[slot] = 0;
        recorders[slot] = null;
        RegionEntry entry = made.orElse(null);
        if (entry != null) {
            entry.coverage = coverage;
            entry.older = entries[slot];
            entries[slot] = entry;
        }
        for (int kept = 1; entry != null; kept++) {
            entry.older = kept < VERSIONS ? entry.older : null;
            entry = entry.older;
        }
    }
}
