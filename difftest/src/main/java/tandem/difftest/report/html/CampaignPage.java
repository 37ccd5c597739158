package tandem.difftest.report.html;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Bug;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.CampaignState;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.Finding;
import tandem.difftest.fuzz.engine.FuzzVerdict;
import tandem.difftest.fuzz.engine.Part;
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
    record Shown(Finding finding, List<Listing> listing, List<String> files) {
        Fault fault() {
            return finding.fault();
        }

        String program() {
            return String.join("\n", fault().listing());
        }

        String story() {
            return String.join("\n", fault().story());
        }

        String frames() {
            return Stream.of(fault().place().map(Diagnosis::related).orElse(List.of()), fault().backtrace())
                    .flatMap(List::stream)
                    .collect(Collectors.joining("\n"));
        }

        String after() {
            return Text.decimal(finding.foundAfter(), 1);
        }
    }

    record Section(String heading, List<Bug> rows) {
        /** Faults of an emulator have no line in a kernel. */
        boolean hasPlaces() {
            return rows.stream().anyMatch(bug -> bug.lead().fault().place().isPresent());
        }
    }

    record Entry(Bug bug, List<Shown> lead, List<Shown> others) {}

    /** The guest has the campaign's kernel, and knows where its sources are. A test of the emulator has none. */
    public static void write(CampaignFolder folder, Optional<Guest> guest, FuzzVerdict fuzzVerdict) {
        CampaignState state = folder.state();
        List<MemoryCodeCoverage.Function> functions = guest.map(
                        each -> MemoryCodeCoverage.of(each, state.total().edges()))
                .orElse(List.of());
        Map<String, Object> page = new HashMap<>(plot(state, fuzzVerdict));
        // Only the memory target measures coverage.
        page.put("hasCoverage", guest.isPresent() && state.total().edges().count() > 0);
        page.put("earlier", state.earlier());
        page.put("verdict", fuzzVerdict.verdict().toString());
        page.put("subject", state.subject().name());
        page.put("headline", FuzzText.count(fuzzVerdict) + " in " + FuzzText.scope(folder));
        page.put(
                "facts",
                FuzzText.facts(folder).entrySet().stream()
                        .map(fact -> new RunView.Fact(fact.getKey(), fact.getValue()))
                        .toList());
        page.put("notes", fuzzVerdict.notes());
        page.put(
                "sections",
                Stream.of(
                                new Section(FuzzText.TO_FIX, fuzzVerdict.bugs(false)),
                                new Section(FuzzText.IN_HANDOUT, fuzzVerdict.bugs(true)))
                        .filter(section -> !section.rows.isEmpty())
                        .toList());
        page.put(
                "bugs",
                fuzzVerdict.bugs().stream()
                        .map(bug -> new Entry(
                                bug, shown(List.of(bug.lead()), folder, guest), shown(bug.others(), folder, guest)))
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

    private static List<Shown> shown(List<Finding> findings, CampaignFolder folder, Optional<Guest> guest) {
        return findings.stream()
                .map(finding -> new Shown(
                        finding,
                        guest
                                .flatMap(each -> finding.fault()
                                        .place()
                                        .map(place -> Listing.around(place, each.kernelSource())))
                                .stream()
                                .toList(),
                        folder.filesOf(finding).values().stream()
                                .map(file -> file.getFileName().toString())
                                .toList()))
                .toList();
    }

    private static Map<String, Object> plot(CampaignState state, FuzzVerdict fuzzVerdict) {
        double seconds = roundUp(
                state.shards().stream().mapToDouble(state::secondsOfShard).max().orElse(0));
        double edges = roundUp(state.total().edges().count());
        List<Map<String, String>> curves = new ArrayList<>();
        for (Part part : state.shards()) {
            StringBuilder path = new StringBuilder("M0," + HEIGHT);
            for (Part.Sample sample : part.timeline()) {
                path.append("H")
                        .append(x(sample.seconds() / seconds))
                        .append("V")
                        .append(y(sample.edges() / edges));
            }
            curves.add(Map.of(
                    "path", path + "H" + x(state.secondsOfShard(part) / seconds), "label", "seed " + part.label()));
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
                        finding.fault().name(),
                        "title",
                        finding.fault().title()))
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
