package tandem.difftest.fuzz.engine;

import java.util.List;
import java.util.Map;

/**
 * What running one case adds to its campaign.
 *
 * @param cost the instructions that it would take to run the case again
 * @param kinds those of {@link Target#minimum} to which the case belongs
 * @param counts whatever the target counts, by names of its own
 * @param hazards a sentence on each thing that looked dangerous, and did no harm
 */
public record Work(
        long cost,
        List<String> kinds,
        Map<String, Long> counts,
        EdgeCoverage edges,
        List<String> hazards,
        Reuse reuse) {
    public static final Work NONE = of(0, List.of(), Map.of());

    /** What else the case is fit for. */
    public enum Reuse {
        NOTHING,
        CORPUS,
        /** It neither breaks the kernel nor uses up its memory, so it can share a boot of QEMU with others. */
        CORPUS_AND_LOCKSTEP
    }

    public static Work of(long cost, List<String> kinds, Map<String, Long> counts) {
        return new Work(cost, kinds, counts, EdgeCoverage.NONE, List.of(), Reuse.NOTHING);
    }
}
