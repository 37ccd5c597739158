package tandem.difftest.fuzz.report;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.campaign.Folder;
import tandem.difftest.fuzz.campaign.Shard;
import tandem.difftest.fuzz.campaign.Summary;
import tandem.difftest.fuzz.finding.Finding;
import tandem.difftest.fuzz.finding.Scenario;
import tandem.difftest.io.Text;
import tandem.difftest.report.Table;

/** Campaigns and replays for a person at a terminal. */
public final class FuzzText {
    private static final int WIDTH = 96;
    private static final int DEEPEST = 8;

    private FuzzText() {}

    public static String of(Folder folder, Judgement judgement) {
        StringBuilder text = new StringBuilder();
        for (Finding finding : judgement.reported()) {
            text.append(finding(finding))
                    .append("  %s: %s, %s\n\n"
                            .formatted(
                                    finding.confirmation().phrase(),
                                    folder.sourceOf(finding),
                                    folder.caseOf(finding).getFileName()));
        }
        Summary summary = folder.summary();
        text.append(verdict(judgement, Text.count(summary.total().programs(), "program")));
        Table table = new Table();
        facts(summary).forEach(table::row);
        return Text.printable(text + table.row("report", folder.page()).toString() + notes(judgement));
    }

    public static String ofReplay(Judgement judgement) {
        StringBuilder text = new StringBuilder();
        judgement
                .reported()
                .forEach(finding -> text.append(finding(finding))
                        .append("  ")
                        .append(finding.confirmation().phrase())
                        .append("\n\n"));
        return Text.printable(text + verdict(judgement, "this program") + notes(judgement));
    }

    /** One line on a campaign that is under way. */
    public static String status(Summary summary) {
        Summary.Tally tally = summary.total();
        return "%s s  %s  %s/s  %s  %s  %s in lockstep"
                .formatted(
                        Text.decimal(tally.seconds(), 0),
                        Text.count(tally.programs(), "program"),
                        Text.decimal(tally.programsPerSecond(), 0),
                        Text.count(summary.edges().count(), "edge"),
                        Text.count(summary.findings().size(), "finding"),
                        Text.count(tally.inLockstep()));
    }

    static Map<String, String> facts(Summary summary) {
        Summary.Tally tally = summary.total();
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

    static String label(Summary.Part part) {
        return part.seed() + (part.shard().equals(Shard.WHOLE) ? "" : ", shard " + part.shard());
    }

    private static String verdict(Judgement judgement, String scope) {
        return "%s: %s in %s\n".formatted(judgement.verdict().name(), judgement.count(), scope);
    }

    private static String notes(Judgement judgement) {
        return judgement.notes().stream().map(note -> note + "\n").collect(Collectors.joining());
    }

    private static String finding(Finding finding) {
        StringBuilder text = new StringBuilder(finding.severity() + ": " + finding.title() + "\n");
        text.append((finding.violation().summary() + " ").replaceAll("(.{1," + WIDTH + "}|\\S+) +", "  $1\n"));
        Scenario.plain(finding)
                .forEach(line -> text.append("      ").append(line).append('\n'));
        finding.backtrace().stream()
                .limit(DEEPEST)
                .forEach(frame -> text.append("    ").append(frame).append('\n'));
        return text.toString();
    }
}
