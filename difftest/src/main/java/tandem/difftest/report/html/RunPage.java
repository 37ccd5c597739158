package tandem.difftest.report.html;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.bisect.Origin;
import tandem.difftest.report.text.MistakeText;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.MistakeGroup;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/** One web page about one or more runs. Each is watched under a name, and then added under the same. */
public final class RunPage {
    private final Map<String, PageDataCollector.PageData> pageData = new HashMap<>();
    private final List<Section> sections = new ArrayList<>();

    /** A trace that could not be followed has no run. */
    record Section(
            String name,
            Verdict verdict,
            String label,
            String headline,
            List<String> notes,
            List<Rule> rules,
            List<RunView> run) {}

    /** A rule of the specification that another emulator broke. */
    record Rule(Mistake mistake, String occurrences) {}

    /** A control under which runs leave their data here. Of several, the last is kept. */
    public RunControl watch(String name, RunControl control) {
        return control.with(monitor -> {
            PageDataCollector collector = new PageDataCollector(monitor);
            return () -> pageData.put(name, collector.finish());
        });
    }

    public void add(String name, Outcome outcome, List<Origin> origins) {
        add(name, outcome, origins, List.of());
    }

    private void add(String name, Outcome outcome, List<Origin> origins, List<MistakeGroup> mistakes) {
        List<Rule> rules = mistakes.stream()
                .map(group -> new Rule(group.mistake(), MistakeText.occurrences(group)))
                .toList();
        String label = outcome.ending() instanceof Ending.Panicked
                ? "panic"
                : outcome.verdict().toString();
        RunView run = new RunView(outcome, pageData.getOrDefault(name, PageDataCollector.PageData.NONE), origins);
        sections.add(
                new Section(name, outcome.verdict(), label, outcome.headline(), outcome.notes(), rules, List.of(run)));
    }

    /** A trace is watched under the name of its file. */
    public void add(TraceResult result) {
        String name = result.file().toString();
        if (result instanceof TraceResult.Checked checked) {
            add(name, checked.outcome(), List.of(), checked.mistakes());
        } else if (result instanceof TraceResult.Unusable unusable) {
            Verdict verdict = result.verdict();
            sections.add(
                    new Section(name, verdict, verdict.toString(), unusable.reason(), List.of(), List.of(), List.of()));
        }
    }

    /** The whole page. Its policy lets no script run but its own, and nothing be fetched. */
    public String html(String command) {
        String script = Templates.resource("page.js");
        Verdict verdict =
                sections.stream().map(Section::verdict).reduce(Verdict::and).orElse(Verdict.UNDECIDED);
        return Templates.fill(
                "page",
                Map.of(
                        "command", command,
                        "overall", verdict,
                        "several", sections.size() > 1,
                        "sections", sections,
                        "script", script,
                        "scriptHash", sha256(script)));
    }

    private static String sha256(String text) {
        try {
            byte[] hash = MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
            return Base64.getEncoder().encodeToString(hash);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java has SHA-256", e);
        }
    }
}
