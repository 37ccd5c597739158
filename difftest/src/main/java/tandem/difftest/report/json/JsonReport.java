package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Locale;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.difftest.trace.verdict.CommandStatus;
import tandem.difftest.trace.verdict.ComparisonSummary;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.isa.Hex;

/** An outcome for a program. Machine values are hex strings, and counts are numbers. */
public final class JsonReport {
    /** Rises only if a field changes its meaning. Fields may be added at any time. */
    private static final int VERSION = 1;

    private JsonReport() {}

    /** What every command's object starts with. */
    public static ObjectNode begin(Verdict verdict) {
        return JsonNodeFactory.instance.objectNode().put("version", VERSION).put("verdict", verdict.toString());
    }

    public static ObjectNode of(Outcome outcome) {
        ObjectNode json = begin(outcome.verdict());
        json.put("instructions", outcome.instructions());
        json.put("seconds", outcome.elapsed().toMillis() / 1e3);
        json.put("console", outcome.console());
        ObjectNode traps = json.putObject("traps");
        outcome.traps().forEach(traps::put);
        outcome.comparison().ifPresent(comparison -> addComparison(json, comparison));
        Ending ending = outcome.ending();
        if (ending instanceof Ending.Diverged diverged) {
            json.set("divergence", divergence(diverged.divergence()));
        } else if (ending instanceof Ending.Panicked panic) {
            json.putObject("panic").put("message", panic.message()).setAll(PlaceJson.of(panic.backtrace()));
        } else if (ending instanceof Ending.Sanitized sanitized) {
            json.set("sanitizer", PlaceJson.of(sanitized.fault()));
        } else if (ending instanceof Ending.Failed failure) {
            json.put("failed_test", failure.test());
        } else if (ending instanceof Ending.Undecided undecided) {
            json.put("reason", undecided.reason());
            ArrayNode backtraces = json.putArray("backtraces");
            undecided.backtraces().forEach(each -> backtraces.add(PlaceJson.of(each)));
        }
        if (ending instanceof Ending.Panicked && outcome.verdict() == Verdict.UNDECIDED) {
            json.put("reason", outcome.headline());
        }
        addCommands(json.putArray("commands"), outcome.commands());
        outcome.notes().forEach(json.putArray("notes")::add);
        return json;
    }

    private static void addCommands(ArrayNode list, List<CommandStatus> commands) {
        for (CommandStatus command : commands) {
            ObjectNode entry = list.addObject().put("command", command.command());
            command.status().ifPresentOrElse(status -> entry.put("status", status), () -> entry.putNull("status"));
            entry.put("ended", command.fate().name().toLowerCase(Locale.ROOT));
        }
    }

    private static void addComparison(ObjectNode json, ComparisonSummary comparison) {
        json.put("reference", comparison.reference());
        json.putObject("compared")
                .put("states", comparison.states())
                .put("ptes", comparison.ptes())
                .put("page_table_checkpoints", comparison.pageTableChecks())
                .put("ram_checkpoints", comparison.ramChecks())
                .put("device_reads", comparison.devices().reads())
                .put("console_bytes", comparison.devices().consoleBytes())
                .put("disk_sectors", comparison.devices().diskSectors());
        ObjectNode inputs = json.putObject("inputs");
        comparison.inputs().forEach((input, count) -> inputs.put(input.toString(), count));
    }

    public static ObjectNode divergence(Divergence divergence) {
        Divergence.Difference difference = divergence.difference();
        return JsonNodeFactory.instance
                .objectNode()
                .put("index", divergence.index())
                .put("hart", divergence.hart())
                .put("privilege", divergence.privilege().toString())
                .<ObjectNode>setAll(PlaceJson.of(divergence.place()))
                .put("kind", difference.kind().toString())
                .put("field", difference.field())
                .put("reference", Hex.of(difference.reference()))
                .put("actual", Hex.of(difference.actual()))
                .put("remark", difference.remark());
    }

    public static ObjectNode of(List<CheckResult> checks) {
        ObjectNode json = begin(CheckResult.verdictOf(checks));
        ArrayNode list = json.putArray("checks");
        for (CheckResult check : checks) {
            list.addObject()
                    .put("name", check.name())
                    .put("verdict", check.verdict().toString())
                    .put("summary", check.summary())
                    .put("details", check.details())
                    .put("seconds", check.seconds());
        }
        return json;
    }
}
