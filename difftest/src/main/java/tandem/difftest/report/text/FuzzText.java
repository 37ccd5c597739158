package tandem.difftest.report.text;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.engine.Bug;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.CampaignState;
import tandem.difftest.fuzz.engine.CaseReplay;
import tandem.difftest.fuzz.engine.EarlierFinding;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.Finding;
import tandem.difftest.fuzz.engine.FindingFile;
import tandem.difftest.fuzz.engine.FuzzVerdict;
import tandem.difftest.fuzz.engine.Part;
import tandem.difftest.fuzz.engine.Tally;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Verdict;

/** Campaigns and replays for a person at a terminal. */
public final class FuzzText {
    public static final String TO_FIX = "To fix";
    public static final String IN_HANDOUT = "The handout has these faults too";

    private static final String ABOUT_WARNINGS = "A warning is a real fault, but it needs an extreme case, or the lab"
            + " does not ask you to handle it. Warnings fail only with --strict.";
    private static final String STILL_WARNED =
            "Of those that pass, %d still %s a warning, which fails with --strict.\n";

    private static final int WIDTH = 96;
    private static final int DEEPEST = 8;

    private FuzzText() {}

    public static String of(CampaignFolder folder, FuzzVerdict fuzzVerdict) {
        Table table = new Table();
        facts(folder).forEach(table::row);
        return Text.printable(earlier(folder.state().earlier())
                + bugs(fuzzVerdict, folder::filesOf)
                + verdict(fuzzVerdict, scope(folder))
                + table.row("report", folder.page())
                + lines("", fuzzVerdict.notes()));
    }

    public static String ofReplay(List<CaseReplay.Replayed> cases) {
        StringBuilder text = new StringBuilder();
        for (CaseReplay.Replayed each : cases) {
            text.append(cases.size() > 1 ? each.file() + "\n" : "")
                    .append(bugs(each.verdict(), finding -> Map.of()))
                    .append(verdict(each.verdict(), "this program"))
                    .append(lines("", each.verdict().notes()))
                    .append(cases.size() > 1 ? "\n" : "");
        }
        if (cases.size() > 1) {
            long passed = cases.stream()
                    .filter(each -> each.verdict().verdict() == Verdict.PASS)
                    .count();
            text.append("%s: %d of %d cases pass\n"
                    .formatted(CaseReplay.Replayed.verdictOf(cases).name(), passed, cases.size()));
            long warned = cases.stream()
                    .map(CaseReplay.Replayed::verdict)
                    .filter(each ->
                            each.verdict() == Verdict.PASS && !each.reported().isEmpty())
                    .count();
            text.append(warned == 0 ? "" : STILL_WARNED.formatted(warned, warned == 1 ? "gives" : "give"));
        }
        return Text.printable(text.toString());
    }

    private static String earlier(List<EarlierFinding> findings) {
        Table table = new Table();
        findings.forEach(each -> table.row(
                each.status().phrase(),
                each.name(),
                each.title(),
                each.where().isEmpty() ? "" : "was at " + each.where()));
        return findings.isEmpty() ? "" : "Findings of the build before\n" + table + "\n";
    }

    /** The list of things to fix and then each in full, and the same for the handout's own faults. */
    private static String bugs(FuzzVerdict fuzzVerdict, Function<Finding, Map<FindingFile, Path>> files) {
        return section(TO_FIX, fuzzVerdict.bugs(false), files) + section(IN_HANDOUT, fuzzVerdict.bugs(true), files);
    }

    private static String section(String heading, List<Bug> bugs, Function<Finding, Map<FindingFile, Path>> files) {
        Table list = new Table();
        StringBuilder text = new StringBuilder();
        for (Bug bug : bugs) {
            Finding lead = bug.lead();
            list.row(lead.severity(), bug.where(), lead.fault().title());
            text.append(finding(lead, files.apply(lead)));
            bug.others().forEach(other -> text.append(other(other)));
            text.append('\n');
        }
        // Faults of the emulator have no line in a kernel.
        boolean needsList = bugs.stream()
                .anyMatch(bug -> bug.isInHandout() || bug.lead().fault().place().isPresent());
        boolean hasWarning = bugs.stream().anyMatch(bug -> bug.lead().fault().isWarning());
        return (needsList ? heading + "\n" + list + (hasWarning ? wrapped(ABOUT_WARNINGS) : "") + "\n" : "") + text;
    }

    private static String finding(Finding finding, Map<FindingFile, Path> files) {
        Fault fault = finding.fault();
        StringBuilder text = new StringBuilder(finding.severity() + ": " + fault.title() + "\n");
        text.append(wrapped(fault.summary())).append(lines("      ", fault.listing()));
        text.append(lines("  ", fault.story()));
        // A story names the place itself.
        fault.place().filter(place -> fault.story().isEmpty()).ifPresent(place -> {
            text.append("  See ").append(place.where()).append(":\n");
            text.append(place.text().isEmpty() ? "" : "      " + place.text() + "\n");
            text.append(wrapped(place.reason())).append(lines("    ", place.related()));
        });
        text.append(lines("    ", fault.backtrace().stream().limit(DEEPEST).toList()));
        text.append("  ")
                .append(finding.confirmation().phrase())
                .append(names(files))
                .append('\n');
        fault.commandToSee(files).ifPresent(command -> text.append("  To see it: " + command + "\n"));
        return text.toString();
    }

    /** The files lie in one folder, which only the first name shows. */
    private static String names(Map<FindingFile, Path> files) {
        StringBuilder text = new StringBuilder();
        files.values().forEach(file -> text.append(text.isEmpty() ? ": " + file : ", " + file.getFileName()));
        return text.toString();
    }

    private static String other(Finding finding) {
        String status = switch (finding.confirmation()) {
            case TABLES_ONLY -> "seen in the page tables only";
            case SCHEDULED -> "seen on the emulator only";
            case PENDING -> "not yet confirmed";
            default -> "confirmed";
        };
        return "  The same cause also gives this %s: %s (%s: %s)\n"
                .formatted(
                        finding.severity(),
                        finding.fault().title(),
                        status,
                        finding.fault().name());
    }

    /** One line on a campaign that is under way. */
    public static String status(CampaignState state) {
        Tally tally = state.total();
        return "%s s  %s  %s/s  %s%s"
                .formatted(
                        Text.decimal(tally.seconds(), 0),
                        Text.count(tally.programs(), "program"),
                        Text.decimal(tally.programsPerSecond(), 0),
                        Text.count(Bug.of(state.findings()).size(), "finding"),
                        tally.edges().count() == 0
                                ? ""
                                : "  %s covered  %s in lockstep"
                                        .formatted(
                                                Text.count(tally.edges().count(), "edge"),
                                                Text.count(tally.inLockstep())));
    }

    public static String scope(CampaignFolder folder) {
        return Text.count(folder.state().total().programs(), "program");
    }

    public static Map<String, String> facts(CampaignFolder folder) {
        CampaignState state = folder.state();
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put(
                "tested",
                state.subject().name()
                        + state.reference().map(" against "::concat).orElse(""));
        facts.put("seed", state.shards().stream().map(Part::label).collect(Collectors.joining("; ")));
        facts.put("time", Text.decimal(state.total().seconds(), 1) + " s");
        // A finding can end a campaign before its next target begins.
        folder.totals().forEach((target, total) -> facts.putAll(total.programs() > 0 ? target.facts(total) : Map.of()));
        return facts;
    }

    private static String verdict(FuzzVerdict fuzzVerdict, String scope) {
        return "%s: %s in %s\n".formatted(fuzzVerdict.verdict().name(), count(fuzzVerdict), scope);
    }

    private static String lines(String indent, List<String> lines) {
        return lines.stream().map(line -> indent + line + "\n").collect(Collectors.joining());
    }

    static String wrapped(String paragraph) {
        return (paragraph + " ").replaceAll("(.{1," + WIDTH + "}|\\S+) +", "  $1\n");
    }

    /** Such as "2 errors and 1 warning". */
    public static String count(FuzzVerdict fuzzVerdict) {
        List<Bug> bugs = fuzzVerdict.bugs();
        long warnings =
                bugs.stream().filter(bug -> bug.lead().fault().isWarning()).count();
        return bugs.isEmpty()
                ? "no findings"
                : Text.count(bugs.size() - warnings, "error") + " and " + Text.count(warnings, "warning");
    }
}
