package tandem.difftest.report.text;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.campaign.Shard;
import tandem.difftest.fuzz.memory.CampaignFolder;
import tandem.difftest.fuzz.memory.CampaignSummary;
import tandem.difftest.fuzz.memory.FuzzVerdict;
import tandem.difftest.fuzz.memory.finding.Finding;
import tandem.difftest.fuzz.memory.finding.ScenarioSource;
import tandem.difftest.io.Text;

/** Campaigns and replays for a person at a terminal. */
public final class FuzzText {
    private static final int WIDTH = 96;
    private static final int DEEPEST = 8;

    private FuzzText() {}

    public static String of(CampaignFolder folder, FuzzVerdict fuzzVerdict) {
        StringBuilder text = new StringBuilder();
        for (Finding finding : fuzzVerdict.reported()) {
            text.append(finding(finding))
                    .append("  %s: %s, %s\n\n"
                            .formatted(
                                    finding.confirmation().phrase(),
                                    folder.sourceOf(finding),
                                    folder.caseOf(finding).getFileName()));
        }
        CampaignSummary summary = folder.summary();
        text.append(verdict(fuzzVerdict, Text.count(summary.total().programs(), "program")));
        Table table = new Table();
        facts(summary).forEach(table::row);
        return Text.printable(text + table.row("report", folder.page()).toString() + notes(fuzzVerdict));
    }

    public static String ofReplay(FuzzVerdict fuzzVerdict) {
        StringBuilder text = new StringBuilder();
        fuzzVerdict
                .reported()
                .forEach(finding -> text.append(finding(finding))
                        .append("  ")
                        .append(finding.confirmation().phrase())
                        .append("\n\n"));
        return Text.printable(text + verdict(fuzzVerdict, "this program") + notes(fuzzVerdict));
    }

    /** One line on a campaign that is under way. */
    public static String status(CampaignSummary summary) {
        CampaignSummary.Tally tally = summary.total();
        return "%s s  %s  %s/s  %s  %s  %s in lockstep"
                .formatted(
                        Text.decimal(tally.seconds(), 0),
                        Text.count(tally.programs(), "program"),
                        Text.decimal(tally.programsPerSecond(), 0),
                        Text.count(summary.edges().count(), "edge"),
                        Text.count(summary.findings().size(), "finding"),
                        Text.count(tally.inLockstep()));
    }

    public static Map<String, String> facts(CampaignSummary summary) {
        CampaignSummary.Tally tally = summary.total();
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put("kernel", summary.kernel());
        facts.put("seed", summary.parts().stream().map(FuzzText::label).collect(Collectors.joining("; ")));
        facts.put(
                "time",
                "%s s, of which %s s searching at %s programs a second"
                        .formatted(
                                Text.decimal(tally.seconds(), 1),
                                Text.decimal(tally.searchSeconds(), 1),
                                Text.decimal(tally.programsPerSecond(), 0)));
        facts.put("coverage", Text.count(summary.edges().count(), "edge") + " of the kernel");
        facts.put(
                "lockstep",
                "%s compared with QEMU, %s%% of all"
                        .formatted(
                                Text.count(tally.inLockstep(), "program"),
                                Text.decimal(100.0 * tally.inLockstep() / Math.max(1, tally.programs()), 1)));
        if (tally.slow() > 0) {
            facts.put(
                    "unfinished",
                    Text.count(tally.slow(), "program") + ", left while the kernel went through a huge heap");
        }
        return facts;
    }

    public static String label(CampaignSummary.Part part) {
        return part.seed() + (part.shard().equals(Shard.WHOLE) ? "" : ", shard " + part.shard());
    }

    private static String verdict(FuzzVerdict fuzzVerdict, String scope) {
        return "%s: %s in %s\n".formatted(fuzzVerdict.verdict().name(), count(fuzzVerdict), scope);
    }

    private static String notes(FuzzVerdict fuzzVerdict) {
        return fuzzVerdict.notes().stream().map(note -> note + "\n").collect(Collectors.joining());
    }

    private static String finding(Finding finding) {
        StringBuilder text = new StringBuilder(finding.severity() + ": " + finding.title() + "\n");
        text.append((finding.violation().summary() + " ").replaceAll("(.{1," + WIDTH + "}|\\S+) +", "  $1\n"));
        ScenarioSource.plain(finding)
                .forEach(line -> text.append("      ").append(line).append('\n'));
        finding.backtrace().stream()
                .limit(DEEPEST)
                .forEach(frame -> text.append("    ").append(frame).append('\n'));
        return text.toString();
    }

    /** Such as "2 errors and 1 warning". */
    public static String count(FuzzVerdict fuzzVerdict) {
        List<Finding> reported = fuzzVerdict.reported();
        long warnings = reported.stream()
                .filter(finding -> finding.violation().isWarning())
                .count();
        return reported.isEmpty()
                ? "no findings"
                : Text.count(reported.size() - warnings, "error") + " and " + Text.count(warnings, "warning");
    }
}
