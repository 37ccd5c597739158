package tandem.difftest.fuzz.targets.memory;

import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.FindingSet;
import tandem.difftest.fuzz.targets.memory.run.EdgeCoverage;
import tandem.difftest.fuzz.targets.race.RaceSummary;
import tandem.emulator.BadInputException;

/** Joins the shards of a campaign, or campaigns with different seeds, on one kernel. */
public final class ShardMerge {
    private static final String LACKS = "The merge lacks ";

    private ShardMerge() {}

    /** Gives the folder {@code out}, open, with the merged campaign saved in it. The others are only read. */
    public static CampaignFolder of(List<Path> folders, Path out) {
        List<CampaignSummary> summaries =
                folders.stream().map(CampaignFolder::read).toList();
        CampaignSummary first = summaries.get(0);
        Set<String> shards = new HashSet<>();
        EdgeCoverage edges = new EdgeCoverage();
        for (int i = 0; i < summaries.size(); i++) {
            CampaignSummary summary = summaries.get(i);
            if (!summary.fingerprint().equals(first.fingerprint())) {
                throw new BadInputException(
                        "%s: this campaign is on another kernel than %s".formatted(folders.get(i), folders.get(0)));
            }
            for (String shard : shardsOf(summary)) {
                if (!shards.add(shard)) {
                    throw new BadInputException(
                            "%s: %s was given already, and would count twice".formatted(folders.get(i), shard));
                }
            }
            edges.addAll(summary.edges());
        }
        List<CampaignSummary.Part> parts =
                summaries.stream().flatMap(summary -> summary.parts().stream()).toList();
        List<String> notes = Stream.concat(
                        first.notes().stream().filter(note -> !note.startsWith(LACKS)),
                        missing(parts).map(name -> LACKS + name + "."))
                .distinct()
                .toList();
        CampaignSummary merged = new CampaignSummary(
                first.kernel(), first.fingerprint(), parts, edges, findings(summaries), List.of(), notes);
        CampaignFolder folder = CampaignFolder.forMerge(out, CampaignFolder.kernelIn(folders.get(0)), merged);
        folder.save(merged);
        RaceSummary races = folders.stream().map(CampaignFolder::racesIn).reduce(RaceSummary.NONE, RaceSummary::plus);
        if (races.programs() > 0) {
            folder.save(races);
        }
        return folder;
    }

    /** Of two findings with one cause, the one that is confirmed stays, and then the shorter. */
    private static List<Finding> findings(List<CampaignSummary> summaries) {
        List<Finding> all = summaries.stream()
                .flatMap(summary -> summary.findings().stream())
                .sorted(Comparator.comparingInt(finding -> finding.program().length()))
                .toList();
        FindingSet confirmed = new FindingSet();
        FindingSet others = new FindingSet();
        all.stream().filter(finding -> finding.confirmation().isConfirmed()).forEach(confirmed::add);
        all.stream().filter(finding -> !confirmed.explain(finding.violation())).forEach(others::add);
        return Stream.concat(confirmed.list().stream(), others.list().stream()).toList();
    }

    /** Whether every shard is there, and has run a program. */
    public static boolean isWhole(CampaignSummary merged) {
        return missing(merged.parts()).findAny().isEmpty();
    }

    private static Stream<String> missing(List<CampaignSummary.Part> parts) {
        Set<String> present = parts.stream()
                .filter(part -> part.tally().programs() > 0)
                .map(part -> name(part.seed(), part.shard().number()))
                .collect(Collectors.toSet());
        return parts.stream()
                .flatMap(part ->
                        IntStream.rangeClosed(1, part.shard().count()).mapToObj(number -> name(part.seed(), number)))
                .filter(name -> !present.contains(name));
    }

    static List<String> shardsOf(CampaignSummary summary) {
        return summary.parts().stream()
                .map(part -> name(part.seed(), part.shard().number()))
                .toList();
    }

    private static String name(long seed, int shard) {
        return "shard " + shard + " of seed " + seed;
    }
}
