package tandem.difftest.fuzz.engine;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import tandem.difftest.io.Text;

/**
 * What a target must cover to pass: the programs that were asked for, or else the minimum of each kind.
 *
 * @param minimum empty unless the campaign is limited by time, and its target has booted
 */
public record Quota(long programs, Map<String, Long> minimum) {
    private static final int MOST_NAMED = 4;

    /** A sentence on each thing that is missing. */
    List<String> shortfalls(Tally tally) {
        if (tally.programs() >= programs) {
            return List.of();
        } else if (minimum.isEmpty()) {
            return List.of("The campaign ended after %s, short of its goal. Run it again to go on."
                    .formatted(Text.count(tally.programs(), "program")));
        }
        List<String> lacking = new TreeMap<>(minimum)
                .entrySet().stream()
                        .filter(kind -> tally.ofKind(kind.getKey()) < kind.getValue())
                        .map(kind -> "%s, and a pass needs a minimum of %s."
                                .formatted(
                                        Text.count(tally.ofKind(kind.getKey()), kind.getKey() + " program"),
                                        Text.count(kind.getValue())))
                        .toList();
        String others = lacking.size() > MOST_NAMED
                ? " " + (lacking.size() - 1) + " other kinds of program fell short too."
                : "";
        return lacking.stream()
                .limit(others.isEmpty() ? MOST_NAMED : 1)
                .map(lack -> "Time ran out after " + lack + others
                        + " Run the campaign again to go on, or give it more --time.")
                .toList();
    }

    /** Where every program is to be compared with QEMU, as many must have been as a pass needs of any kind. */
    Optional<String> shortfallInLockstep(Tally tally) {
        long needed =
                Math.min(programs, minimum.values().stream().max(Long::compare).orElse(programs));
        return Optional.of("Time ran out after %s in lockstep, and with --lockstep all a pass needs %s."
                        .formatted(Text.count(tally.inLockstep(), "program"), Text.count(needed)))
                .filter(sentence -> tally.inLockstep() < needed);
    }

    /** The quota of two shards together. */
    Quota plus(Quota other) {
        Map<String, Long> both = new TreeMap<>(minimum);
        other.minimum.forEach((kind, count) -> both.merge(kind, count, Math::max));
        return new Quota(programs + Math.min(other.programs, Long.MAX_VALUE - programs), both);
    }
}
