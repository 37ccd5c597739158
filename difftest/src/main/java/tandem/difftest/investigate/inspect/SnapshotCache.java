package tandem.difftest.investigate.inspect;

import java.lang.ref.SoftReference;
import java.util.Collections;
import java.util.Comparator;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import tandem.emulator.memory.Stateful;

/**
 * A bounded number of saved positions, close together near the point of interest and ever further apart away from it.
 * One snapshot may hold all of RAM, so Java may take back all but the first when it runs short of memory.
 */
public final class SnapshotCache {
    static final int MOST = 48;

    /** Running this many instructions again costs less than a snapshot. */
    static final long CLOSEST = 2048;

    private final Runnable start;
    private final NavigableMap<Long, SoftReference<Runnable>> later = new TreeMap<>();

    public SnapshotCache(Runnable start) {
        this.start = start;
    }

    /** Saves {@code state}, unless a snapshot lies just before it. */
    public void offer(long position, Stateful state, long focus) {
        if (position - latestUpTo(position) < CLOSEST) {
            return;
        }
        later.put(position, new SoftReference<>(state.save()));
        if (later.size() > MOST) {
            later.remove(Collections.min(
                    later.headMap(later.lastKey()).keySet(), Comparator.comparingDouble(key -> worth(key, focus))));
        }
    }

    /** The gap that dropping a snapshot would leave, against its distance from the focus. */
    private double worth(long position, long focus) {
        long before = Objects.requireNonNullElse(later.lowerKey(position), 0L);
        long after = Objects.requireNonNullElse(later.higherKey(position), position);
        return (double) (after - before) / (double) (Math.abs(position - focus) + CLOSEST);
    }

    public long latestUpTo(long position) {
        later.values().removeIf(snapshot -> snapshot.refersTo(null));
        return Objects.requireNonNullElse(later.floorKey(position), 0L);
    }

    /** Goes back, or forward, to the latest snapshot that is not after this position. */
    public void restoreUpTo(long position) {
        later.headMap(position, true).descendingMap().values().stream()
                .map(SoftReference::get)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(start)
                .run();
    }

    /** For a run whose future has changed. */
    public void dropAfter(long position) {
        later.tailMap(position, false).clear();
    }

    /** How far to run next. The hops shorten, and so leave snapshots close behind the target, for a step back. */
    public static long hopTowards(long left) {
        return left > CLOSEST ? left - left / 4 : left;
    }
}
