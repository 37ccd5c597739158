package tandem.difftest.report.html;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.CampaignFolder;
import tandem.difftest.fuzz.targets.memory.CampaignSummary;
import tandem.difftest.fuzz.targets.memory.FuzzVerdict;
import tandem.difftest.fuzz.targets.memory.finding.Bug;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.ScenarioSource;
import tandem.difftest.fuzz.targets.race.Race;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.Text;
import tandem.difftest.report.text.FuzzText;

/** A campaign as one page of HTML, with no script and nothing to fetch. */
public final class CampaignPage {
    /** The size of the plot's area, in the template's units. */
    private static final int WIDTH = 720;

    private static final int HEIGHT = 220;
    private static final int TICKS = 4;

    private CampaignPage() {}

    /** A finding, with what the template cannot work out. */
    record Shown(Finding finding, List<Listing> listing) {
        String program() {
            return String.join("\n", ScenarioSource.plain(finding));
        }

        String frames() {
            return Stream.concat(
                            finding.place().stream().flatMap(place -> place.related().stream()),
                            finding.backtrace().stream())
                    .collect(Collectors.joining("\n"));
        }

        String after() {
            return Text.decimal(finding.foundAfter(), 1);
        }
    }

    record Told(Race race, List<Listing> listing) {
        String program() {
            return String.join("\n", race.raceCase().program().lines());
        }

        String story() {
            return String.join("\n", race.story());
        }
    }

    record Entry(Bug bug, List<Shown> lead, List<Shown> others) {}

    /** The guest has the campaign's kernel, and knows where its sources are. */
    public static void write(CampaignFolder folder, Guest guest, FuzzVerdict fuzzVerdict) {
        CampaignSummary summary = folder.summary();
        List<MemoryCodeCoverage.Function> functions = MemoryCodeCoverage.of(guest, summary.edges());
        Map<String, Object> page = new HashMap<>(plot(summary, fuzzVerdict));
        page.put("verdict", fuzzVerdict.verdict().toString());
        page.put("kernel", summary.kernel());
        page.put("headline", FuzzText.count(fuzzVerdict) + " in " + FuzzText.scope(folder));
        page.put(
                "facts",
                FuzzText.facts(folder).entrySet().stream()
                        .filter(fact -> !fact.getKey().equals("kernel"))
                        .map(fact -> new RunView.Fact(fact.getKey(), fact.getValue()))
                        .toList());
        page.put("notes", fuzzVerdict.notes());
        page.put(
                "bugs",
                fuzzVerdict.bugs().stream()
                        .map(bug -> new Entry(bug, shown(List.of(bug.lead()), guest), shown(bug.others(), guest)))
                        .toList());
        page.put(
                "races",
                fuzzVerdict.races().stream()
                        .map(race -> new Told(race, List.of(Listing.around(race.place(), guest.kernelSource()))))
                        .toList());
        page.put(
                "ran",
                Text.count(functions.stream()
                        .mapToInt(MemoryCodeCoverage.Function::ran)
                        .sum()));
        page.put(
                "lines",
                Text.count(functions.stream()
                        .mapToInt(MemoryCodeCoverage.Function::lines)
                        .sum()));
        page.put("functions", functions);
        AtomicFile.write(folder.page(), Templates.fill("campaign", page));
    }

    private static List<Shown> shown(List<Finding> findings, Guest guest) {
        return findings.stream()
                .map(finding -> new Shown(
                        finding,
                        finding.place().map(place -> Listing.around(place, guest.kernelSource())).stream()
                                .toList()))
                .toList();
    }

    private static Map<String, Object> plot(CampaignSummary summary, FuzzVerdict fuzzVerdict) {
        double seconds = roundUp(summary.parts().stream()
                .mapToDouble(part -> part.tally().seconds())
                .max()
                .orElse(0));
        double edges = roundUp(summary.edges().count());
        List<Map<String, String>> curves = new ArrayList<>();
        for (CampaignSummary.Part part : summary.parts()) {
            StringBuilder path = new StringBuilder("M0," + HEIGHT);
            for (CampaignSummary.Sample sample : part.timeline()) {
                path.append("H")
                        .append(x(sample.seconds() / seconds))
                        .append("V")
                        .append(y(sample.edges() / edges));
            }
            curves.add(Map.of(
                    "path", path + "H" + x(part.tally().seconds() / seconds), "label", "seed " + FuzzText.label(part)));
        }
        List<Map<String, String>> ticks = IntStream.rangeClosed(0, TICKS)
                .mapToDouble(tick -> (double) tick / TICKS)
                .mapToObj(share -> Map.of(
                        "x",
                        x(share),
                        "y",
                        y(share),
                        "seconds",
                        Text.decimal(share * seconds, 0),
                        "edges",
                        Text.decimal(share * edges, 0)))
                .toList();
        List<Map<String, String>> marks = fuzzVerdict.reported().stream()
                .map(finding -> Map.of(
                        "x",
                        x(finding.foundAfter() / seconds),
                        "severity",
                        finding.severity(),
                        "name",
                        finding.name(),
                        "title",
                        finding.title()))
                .toList();
        return Map.of("curves", curves, "ticks", ticks, "marks", marks);
    }

    /** To an end of an axis that gives round numbers at the ticks. */
    private static double roundUp(double value) {
        double step = Math.max(1, value / TICKS);
        double unit = Math.pow(10, Math.floor(Math.log10(step)));
        return TICKS * Math.ceil(step / unit) * unit;
    }

    private static String x(double share) {
        return Text.decimal(share * WIDTH, 1);
    }

    private static String y(double share) {
        return Text.decimal((1 - share) * HEIGHT, 1);
    }
}
