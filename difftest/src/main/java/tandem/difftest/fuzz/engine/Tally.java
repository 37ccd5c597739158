package tandem.difftest.fuzz.engine;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The work that a target has done. The tallies of shards add up.
 *
 * @param programs those that ran
 * @param notRun the cases that were generated, and could not be run
 * @param seconds all the time that the target took, with its boot and its work on QEMU
 * @param searchSeconds the part of that which was spent in running programs and shrinking them
 * @param kinds how many programs of each kind ran to an end
 */
public record Tally(
        long programs,
        long notRun,
        long unfinished,
        long inLockstep,
        double seconds,
        double searchSeconds,
        Map<String, Long> kinds,
        Map<String, Long> counts,
        EdgeCoverage edges,
        List<String> hazards) {
    public static final Tally NONE = ofTime(0, 0, 0);

    static Tally ofTime(double seconds, double searchSeconds, long inLockstep) {
        return new Tally(0, 0, 0, inLockstep, seconds, searchSeconds, Map.of(), Map.of(), EdgeCoverage.NONE, List.of());
    }

    static Tally of(Result<?> result) {
        Work work = result.work();
        long notRun = result instanceof Result.NotRun ? 1 : 0;
        long unfinished = result instanceof Result.Unfinished ? 1 : 0;
        Map<String, Long> kinds = new HashMap<>();
        work.kinds().forEach(kind -> kinds.put(kind, 1 - unfinished));
        return new Tally(1 - notRun, notRun, unfinished, 0, 0, 0, kinds, work.counts(), work.edges(), work.hazards());
    }

    Tally plus(Tally more) {
        return new Tally(
                programs + more.programs,
                notRun + more.notRun,
                unfinished + more.unfinished,
                inLockstep + more.inLockstep,
                seconds + more.seconds,
                searchSeconds + more.searchSeconds,
                sum(kinds, more.kinds),
                sum(counts, more.counts),
                edges.plus(more.edges),
                Stream.concat(hazards.stream(), more.hazards.stream())
                        .distinct()
                        .toList());
    }

    private static Map<String, Long> sum(Map<String, Long> some, Map<String, Long> more) {
        if (more.isEmpty()) {
            return some;
        }
        Map<String, Long> all = new LinkedHashMap<>(some);
        more.forEach((name, count) -> all.merge(name, count, Long::sum));
        return all;
    }

    /** The number of the next case, from 0. */
    long drawn() {
        return programs + notRun;
    }

    long ofKind(String kind) {
        return kinds.getOrDefault(kind, 0L);
    }

    public long count(String name) {
        return counts.getOrDefault(name, 0L);
    }

    public double programsPerSecond() {
        return searchSeconds > 0 ? programs / searchSeconds : 0;
    }
}
