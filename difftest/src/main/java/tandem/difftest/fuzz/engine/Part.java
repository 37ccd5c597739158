package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;

/**
 * How far one target has come in one shard.
 *
 * @param awaitingLockstep the cases that were picked to run in lockstep, and have not yet
 * @param earlier what has become of the findings of the build before
 * @param isInherited whether a release that did not store its settings ran it, and it has not been checked since
 */
public record Part(
        String target,
        long seed,
        Shard shard,
        Quota quota,
        Tally tally,
        List<Sample> timeline,
        List<JsonNode> awaitingLockstep,
        List<String> notes,
        List<EarlierFinding> earlier,
        boolean isInherited) {

    /** The coverage at one moment. */
    public record Sample(double seconds, long programs, int edges) {}

    static Part empty(String target, long seed, Shard shard) {
        Quota none = new Quota(Long.MAX_VALUE, Map.of());
        return new Part(target, seed, shard, none, Tally.NONE, List.of(), List.of(), List.of(), List.of(), false);
    }

    Part with(Quota other) {
        return new Part(target, seed, shard, other, tally, timeline, awaitingLockstep, notes, earlier, isInherited);
    }

    /** Such as "1, shard 2/8". */
    public String label() {
        return seed + (shard.equals(Shard.WHOLE) ? "" : ", shard " + shard);
    }
}
