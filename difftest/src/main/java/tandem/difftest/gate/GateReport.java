package tandem.difftest.gate;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.regex.Pattern;
import tandem.difftest.report.CheckList;
import tandem.difftest.report.JsonReport;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Check;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.Verdict;

/** The results of several traces, for people and for programs. */
public record GateReport(List<TraceResult> results) {
    public Verdict verdict() {
        return checks().verdict();
    }

    /** Whether a file was unusable, and nothing worse happened. */
    public boolean isBadInput() {
        return verdict() != Verdict.FAIL
                && results.stream().anyMatch(result -> result instanceof TraceResult.Unusable bad && bad.isBadInput());
    }

    /** The first of the results that have the worst verdict. */
    public TraceResult worst() {
        Verdict verdict = verdict();
        return results.stream()
                .filter(result -> result.verdict() == verdict)
                .findFirst()
                .orElseThrow();
    }

    public CheckList checks() {
        return new CheckList(results.stream().map(GateReport::asCheck).toList());
    }

    private static Check asCheck(TraceResult result) {
        String name = result.file().toString();
        if (result instanceof TraceResult.Checked checked) {
            Outcome outcome = checked.outcome();
            boolean saysMore =
                    outcome.verdict() != Verdict.PASS || !outcome.notes().isEmpty();
            String details = saysMore ? TextReport.of(outcome) : "";
            return new Check(name, outcome.verdict(), TextReport.headline(outcome), details, outcome.elapsed());
        }
        String reason =
                ((TraceResult.Unusable) result).reason().lines().findFirst().orElse("");
        return new Check(name, result.verdict(), reason.replaceFirst("^" + Pattern.quote(name) + "[:,] ", ""));
    }

    /** The top level is that of the worst trace, with the instructions and the time of all. Each is under "traces". */
    public ObjectNode json() {
        ObjectNode json = json(worst());
        ArrayNode traces = json.putArray("traces");
        results.forEach(result -> traces.add(json(result)));
        json.put(
                "instructions",
                traces.valueStream()
                        .mapToLong(trace -> trace.path("instructions").asLong())
                        .sum());
        return json.put(
                "seconds",
                traces.valueStream()
                        .mapToDouble(trace -> trace.path("seconds").asDouble())
                        .sum());
    }

    private static ObjectNode json(TraceResult result) {
        ObjectNode json = result instanceof TraceResult.Checked checked
                ? JsonReport.of(checked.outcome())
                : JsonReport.begin(result.verdict()).put("reason", ((TraceResult.Unusable) result).reason());
        if (result instanceof TraceResult.Checked checked) {
            checked.line()
                    .ifPresent(line -> json.withObjectProperty("divergence").put("line", line));
        }
        return json.put("file", result.file().toString());
    }
}
