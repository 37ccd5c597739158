package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import tandem.difftest.gate.GateResult;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.trace.verdict.MistakeGroup;

/** What {@code check} found. */
public final class GateJson {
    private GateJson() {}

    /** The top level is that of the worst trace, with the instructions and the time of all. Each is under "traces". */
    public static ObjectNode of(GateResult gate) {
        ObjectNode json = json(gate.worst());
        ArrayNode traces = json.putArray("traces");
        gate.results().forEach(result -> traces.add(json(result)));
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
            checked.mistakes().forEach(group -> json.withArrayProperty("causes").add(json(group)));
        }
        return json.put("file", result.file().toString());
    }

    private static ObjectNode json(MistakeGroup group) {
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("cause", group.mistake().cause())
                .put("title", group.mistake().title())
                .put("detail", group.mistake().detail())
                .put("count", group.count());
        json.set("divergence", JsonReport.divergence(group.first()).put("line", group.line()));
        group.mayFollowFrom().forEach(json.putArray("may_follow_from")::add);
        return json;
    }
}
