package tandem.difftest.report.text;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.targets.memory.CampaignFolder;
import tandem.difftest.fuzz.targets.memory.CampaignSummary;
import tandem.difftest.fuzz.targets.memory.FuzzVerdict;
import tandem.difftest.fuzz.targets.memory.finding.Bug;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.ScenarioSource;
import tandem.difftest.fuzz.targets.race.Race;
import tandem.difftest.fuzz.targets.race.RaceSummary;
import tandem.difftest.io.Text;

/** Campaigns and replays for a person at a terminal. */
public final class FuzzText {
    private static final int WIDTH = 96;
    private static final int DEEPEST = 8;

    private FuzzText() {}

    public static String of(CampaignFolder folder, FuzzVerdict fuzzVerdict) {
        StringBuilder text = new StringBuilder(bugs(
                fuzzVerdict,
                finding -> ": %s, %s"
                        .formatted(
                                folder.sourceOf(finding), folder.caseOf(finding).getFileName()),
                race -> filesOf(race, folder)));
        text.append(verdict(fuzzVerdict, scope(folder)));
        Table table = new Table();
        facts(folder).forEach(table::row);
        return Text.printable(text + table.row("report", folder.page()).toString() + notes(fuzzVerdict));
    }

    public static String ofReplay(FuzzVerdict fuzzVerdict) {
        return Text.printable(bugs(fuzzVerdict, finding -> "", race -> "")
                + verdict(fuzzVerdict, "this program")
                + notes(fuzzVerdict));
    }

    /** The list of things to fix, and then each in full. */
    private static String bugs(
            FuzzVerdict fuzzVerdict, Function<Finding, String> files, Function<Race, String> raceFiles) {
        Table list = new Table();
        StringBuilder text = new StringBuilder();
        for (Race race : fuzzVerdict.races()) {
            list.row("error", race.place().where(), race.place().text());
            text.append("error: ").append(race.title()).append('\n').append(wrapped(race.summary()));
            race.raceCase()
                    .program()
                    .lines()
                    .forEach(line -> text.append("      ").append(line).append('\n'));
            race.story().forEach(line -> text.append("  ").append(line).append('\n'));
            text.append("  %s%s\n\n".formatted(race.confirmation().phrase(), raceFiles.apply(race)));
        }
        for (Bug bug : fuzzVerdict.bugs()) {
            bug.lines()
                    .forEach(line -> list.row(
                            line.equals(bug.lines().get(0)) ? bug.lead().severity() : "", line.where(), line.text()));
            text.append(finding(bug.lead()))
                    .append("  %s%s\n".formatted(bug.lead().confirmation().phrase(), files.apply(bug.lead())));
            for (Finding other : bug.others()) {
                text.append(other(other, files.apply(other).isEmpty() ? "" : ": " + other.name()));
            }
            text.append('\n');
        }
        return (list.toString().isEmpty() ? "" : "To fix\n" + list + "\n") + text;
    }

    private static String filesOf(Race race, CampaignFolder folder) {
        Path recording = folder.recordingOf(race);
        return ": " + folder.caseOf(race)
                + (Files.exists(recording)
                        ? "\n  To see it: tandem debug %s --at %d".formatted(recording, race.mark())
                        : "");
    }

    private static String other(Finding finding, String name) {
        return "  also, at %s, %s %s (%s%s)\n"
                .formatted(
                        finding.place()
                                .flatMap(place -> place.place().line())
                                .map(line -> "line " + line.line())
                                .orElse("that place"),
                        finding.severity(),
                        finding.title(),
                        finding.confirmation().isConfirmed() ? "confirmed" : "not yet confirmed",
                        name);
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
                        Text.count(Bug.of(summary.findings()).size(), "finding"),
                        Text.count(tally.inLockstep()));
    }

    public static String scope(CampaignFolder folder) {
        return Text.count(folder.summary().total().programs() + folder.races().programs(), "program");
    }

    public static Map<String, String> facts(CampaignFolder folder) {
        CampaignSummary summary = folder.summary();
        CampaignSummary.Tally tally = summary.total();
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put("kernel", summary.kernel());
        facts.put("seed", summary.parts().stream().map(FuzzText::label).collect(Collectors.joining("; ")));
        // A race can end a campaign before its other programs begin.
        if (tally.programs() > 0 || folder.races().programs() == 0) {
            addSearch(facts, summary);
        }
        RaceSummary races = folder.races();
        if (races.programs() > 0) {
            facts.put(
                    "races",
                    "%s of %s, in %s s"
                            .formatted(
                                    Text.count(races.schedules(), "schedule"),
                                    Text.count(races.programs(), "program"),
                                    Text.decimal(races.seconds(), 1)));
        }
        if (tally.slow() > 0) {
            facts.put(
                    "unfinished",
                    Text.count(tally.slow(), "program") + ", left while the kernel went through a huge heap");
        }
        return facts;
    }

    private static void addSearch(Map<String, String> facts, CampaignSummary summary) {
        CampaignSummary.Tally tally = summary.total();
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
        text.append(wrapped(finding.violation().summary()));
        ScenarioSource.plain(finding)
                .forEach(line -> text.append("      ").append(line).append('\n'));
        finding.place().ifPresent(place -> {
            text.append(wrapped("See %s, %s:".formatted(place.where(), place.reason())));
            text.append(place.text().isEmpty() ? "" : "      " + place.text() + "\n");
            place.related().forEach(line -> text.append("    ").append(line).append('\n'));
        });
        finding.backtrace().stream()
                .limit(DEEPEST)
                .forEach(frame -> text.append("    ").append(frame).append('\n'));
        return text.toString();
    }

    private static String wrapped(String paragraph) {
        return (paragraph + " ").replaceAll("(.{1," + WIDTH + "}|\\S+) +", "  $1\n");
    }

    /** Such as "2 errors and 1 warning". */
    public static String count(FuzzVerdict fuzzVerdict) {
        List<Finding> reported = fuzzVerdict.bugs().stream().map(Bug::lead).toList();
        long warnings = reported.stream()
                .filter(finding -> finding.violation().isWarning())
                .count();
        return reported.isEmpty() && fuzzVerdict.races().isEmpty()
                ? "no findings"
                : Text.count(reported.size() + fuzzVerdict.races().size() - warnings, "error") + " and "
                        + Text.count(warnings, "warning");
    }
}
