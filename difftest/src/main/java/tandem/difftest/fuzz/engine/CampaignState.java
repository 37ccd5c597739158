package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * All that a campaign has done, or several that were merged.
 *
 * @param settings null for a campaign of a release that did not store them
 * @param findings with those that QEMU has yet to confirm, or did not
 */
public record CampaignState(
        Subject subject,
        @JsonSetter(nulls = Nulls.SET) @Nullable Settings settings,
        boolean isMerged,
        List<Part> parts,
        List<Finding> findings) {

    /** A campaign that has not begun. */
    public static CampaignState empty(
            Subject subject, Settings settings, List<TargetFormat<?, ?>> targets, long seed, Shard shard) {
        List<Part> parts = targets.stream()
                .map(target -> Part.empty(target.name(), seed, shard))
                .toList();
        return new CampaignState(subject, settings, false, parts, List.of());
    }

    public List<String> targets() {
        return parts.stream().map(Part::target).distinct().toList();
    }

    /** There is one for each shard. */
    public List<Part> partsOf(String target) {
        return parts.stream().filter(part -> part.target().equals(target)).toList();
    }

    /** The parts of the target that runs last, which stand for their shards in a report. */
    public List<Part> shards() {
        return partsOf(parts.get(parts.size() - 1).target());
    }

    public Tally total(String target) {
        return partsOf(target).stream().map(Part::tally).reduce(Tally.NONE, Tally::plus);
    }

    public Tally total() {
        return parts.stream().map(Part::tally).reduce(Tally.NONE, Tally::plus);
    }

    /** The time that all targets have taken in this part's shard. */
    public double secondsOfShard(Part shard) {
        return parts.stream()
                .filter(part -> part.label().equals(shard.label()))
                .mapToDouble(part -> part.tally().seconds())
                .sum();
    }

    /** A sentence on each thing that the campaign lacks for a pass. */
    List<String> shortfalls() {
        List<String> all = new ArrayList<>();
        for (String target : targets()) {
            Quota quota = partsOf(target).stream()
                    .map(Part::quota)
                    .reduce(Quota::plus)
                    .orElseThrow();
            all.addAll(quota.shortfalls(total(target)));
            boolean isAwaiting = partsOf(target).stream()
                    .anyMatch(part -> !part.awaitingLockstep().isEmpty());
            if (isAwaiting && settings != null && settings.lockstepShare() == 1) {
                quota.shortfallInLockstep(total(target)).ifPresent(all::add);
            }
        }
        return all;
    }

    /** The QEMU that the programs were made for, where they depend on it. */
    public Optional<String> reference() {
        return Optional.ofNullable(settings).map(Settings::reference).filter(name -> !name.isEmpty());
    }

    public List<EarlierFinding> earlier() {
        return parts.stream()
                .flatMap(part -> part.earlier().stream())
                .distinct()
                .toList();
    }

    CampaignState with(Part newer, List<Finding> found) {
        List<Part> all = parts.stream()
                .map(part -> part.target().equals(newer.target()) ? newer : part)
                .toList();
        return new CampaignState(subject, settings, isMerged, all, found);
    }
}
