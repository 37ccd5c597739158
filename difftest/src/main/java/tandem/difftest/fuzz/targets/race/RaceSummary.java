package tandem.difftest.fuzz.targets.race;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What a campaign's search for races has done.
 *
 * @param hazards a sentence on each pair of accesses or locks that looked like a race, and did no harm
 */
public record RaceSummary(long programs, long schedules, double seconds, List<Race> races, List<String> hazards) {
    public static final RaceSummary NONE = new RaceSummary(0, 0, 0, List.of(), List.of());

    /** Of two races in one function, one that is confirmed stays. */
    public RaceSummary plus(RaceSummary more) {
        Map<String, Race> byName = new LinkedHashMap<>();
        Stream.concat(races.stream(), more.races.stream())
                .forEach(race -> byName.merge(
                        race.name(), race, (old, newer) -> old.confirmation().isConfirmed() ? old : newer));
        return new RaceSummary(
                programs + more.programs,
                schedules + more.schedules,
                seconds + more.seconds,
                List.copyOf(byName.values()),
                Stream.concat(hazards.stream(), more.hazards.stream())
                        .distinct()
                        .toList());
    }
}
