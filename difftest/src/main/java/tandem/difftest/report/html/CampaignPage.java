package tandem.difftest.report.html;

import com.samskivert.mustache.Mustache;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import tandem.difftest.fuzz.memory.CampaignFolder;
import tandem.difftest.fuzz.memory.CampaignSummary;
import tandem.difftest.fuzz.memory.FuzzVerdict;
import tandem.difftest.fuzz.memory.finding.Finding;
import tandem.difftest.fuzz.memory.finding.ScenarioSource;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.Resources;
import tandem.difftest.io.Text;
import tandem.difftest.report.text.FuzzText;

/** A campaign as one page of HTML, with no script and nothing to fetch. */
public final class CampaignPage {
    /** The size of the plot's area, in the template's units. */
    private static final int WIDTH = 720;

    private static final int HEIGHT = 220;
    private static final int TICKS = 4;

    private CampaignPage() {}

    public static void write(CampaignFolder folder, FuzzVerdict fuzzVerdict) {
        CampaignSummary summary = folder.summary();
        List<MemoryCodeCoverage.Function> functions = MemoryCodeCoverage.of(folder.kernel(), summary.edges());
        Map<String, Object> page = new HashMap<>(plot(summary, fuzzVerdict));
        page.put("verdict", fuzzVerdict.verdict().toString());
        page.put(
                "headline",
                FuzzText.count(fuzzVerdict) + " in "
                        + Text.count(summary.total().programs(), "program"));
        page.put(
                "facts",
                FuzzText.facts(summary).entrySet().stream()
                        .map(fact -> Map.of("name", fact.getKey(), "value", fact.getValue()))
                        .toList());
        page.put("notes", fuzzVerdict.notes());
        page.put(
                "findings",
                fuzzVerdict.reported().stream().map(CampaignPage::finding).toList());
        page.put(
                "ran",
                Text.count(functions.stream()
                        .mapToInt(MemoryCodeCoverage.Function::ran)
                        .sum()));
        page.put(
                "instructions",
                Text.count(functions.stream()
                        .mapToInt(MemoryCodeCoverage.Function::instructions)
                        .sum()));
        page.put(
                "functions",
                functions.stream()
                        .sorted(Comparator.comparingInt(MemoryCodeCoverage.Function::percent))
                        .map(CampaignPage::function)
                        .toList());
        String template = new String(Resources.get("templates/campaign.html"), StandardCharsets.UTF_8);
        AtomicFile.write(
                folder.page(),
                Text.printable(Mustache.compiler().compile(template).execute(page)));
    }

    private static Map<String, Object> finding(Finding finding) {
        return Map.of(
                "name", finding.name(),
                "severity", finding.severity(),
                "title", finding.title(),
                "summary", finding.violation().summary(),
                "program", String.join("\n", ScenarioSource.plain(finding)),
                "backtrace",
                        finding.backtrace().isEmpty() ? List.of() : List.of(String.join("\n", finding.backtrace())),
                "confirmation", finding.confirmation().phrase(),
                "after", Text.decimal(finding.foundAfter(), 1));
    }

    private static Map<String, Object> function(MemoryCodeCoverage.Function function) {
        return Map.of(
                "name", function.name(),
                "percent", function.percent(),
                "count", function.ran() + " of " + function.instructions(),
                "gaps",
                        function.gaps().stream()
                                .map(gap -> Map.of(
                                        "place",
                                        gap.place(),
                                        "what",
                                        gap.what(),
                                        "code",
                                        String.join("\n", gap.lines())))
                                .toList());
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
