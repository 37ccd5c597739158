package tandem.difftest.html;

import com.samskivert.mustache.Mustache;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import tandem.difftest.bisect.Origin;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.io.Resources;
import tandem.difftest.io.Text;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.Verdict;

/** One web page about one or more runs. Each is watched under a name, and then added under the same. */
public final class Page {
    private final Map<String, Chronicle.Story> stories = new HashMap<>();
    private final List<Section> sections = new ArrayList<>();

    /** A trace that could not be followed has no run. */
    record Section(
            String name, Verdict verdict, String label, String headline, List<String> notes, List<RunView> run) {}

    /** A supervisor under which runs leave their story here. Of several, the last is kept. */
    public Supervisor watch(String name, Supervisor supervisor) {
        return supervisor.with(monitor -> {
            Chronicle chronicle = new Chronicle(monitor);
            return () -> stories.put(name, chronicle.finish());
        });
    }

    public void add(String name, Outcome outcome, List<Origin> origins) {
        String label = outcome.ending() instanceof Ending.Panicked
                ? "panic"
                : outcome.verdict().toString();
        RunView run = new RunView(outcome, stories.getOrDefault(name, Chronicle.Story.NONE), origins);
        sections.add(new Section(
                name, outcome.verdict(), label, TextReport.headline(outcome), outcome.notes(), List.of(run)));
    }

    /** A trace is watched under the name of its file. */
    public void add(TraceResult result) {
        String name = result.file().toString();
        if (result instanceof TraceResult.Checked checked) {
            add(name, checked.outcome(), List.of());
        } else if (result instanceof TraceResult.Unusable unusable) {
            Verdict verdict = result.verdict();
            sections.add(new Section(name, verdict, verdict.toString(), unusable.reason(), List.of(), List.of()));
        }
    }

    /** The whole page. Its policy lets no script run but its own, and nothing be fetched. */
    public String html(String command) {
        String script = resource("page.js");
        Verdict verdict =
                sections.stream().map(Section::verdict).reduce(Verdict::and).orElse(Verdict.UNDECIDED);
        return Mustache.compiler()
                .emptyStringIsFalse(true)
                .withFormatter(value -> Text.printable(String.valueOf(value)))
                .withLoader(name -> new StringReader(resource(name + ".mustache")))
                .compile(resource("page.mustache"))
                .execute(Map.of(
                        "command", command,
                        "overall", verdict,
                        "several", sections.size() > 1,
                        "sections", sections,
                        "style", resource("page.css"),
                        "script", script,
                        "scriptHash", sha256(script)));
    }

    private static String resource(String name) {
        return new String(Resources.get("html/" + name), StandardCharsets.UTF_8);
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
