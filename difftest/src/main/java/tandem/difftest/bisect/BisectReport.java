package tandem.difftest.bisect;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import tandem.difftest.io.Text;
import tandem.difftest.report.JsonReport;
import tandem.difftest.report.Table;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Verdict;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;

/** What bisecting found, for people and for programs. */
public final class BisectReport {
    private BisectReport() {}

    public static String text(Bisection bisection) {
        Table table = new Table();
        for (Origin origin : bisection.origins()) {
            origin.instruction()
                    .ifPresentOrElse(
                            by -> table.row(
                                    origin.subject(),
                                    origin.how(),
                                    Text.count(by.index()),
                                    "hart " + by.hart(),
                                    by.place(),
                                    Disassembler.text(by.bits(), by.place().pc())),
                            () -> table.row(origin.subject(), origin.how()));
        }
        return TextReport.of(bisection.outcome())
                + (bisection.origins().isEmpty() ? "" : "\nWhere its inputs came from\n" + table);
    }

    public static ObjectNode json(Bisection bisection) {
        ObjectNode json = JsonReport.of(bisection.outcome());
        ArrayNode origins = json.putArray("origins");
        for (Origin origin : bisection.origins()) {
            ObjectNode entry =
                    origins.addObject().put("subject", origin.subject()).put("how", origin.how());
            origin.instruction()
                    .ifPresent(by -> entry.put("index", by.index())
                            .put("hart", by.hart())
                            .put("pc", Hex.of(by.place().pc()))
                            .put("symbol", by.place().symbol())
                            .put(
                                    "instruction",
                                    Disassembler.text(by.bits(), by.place().pc())));
        }
        return json;
    }

    /** The trace does fail, so naming its commit is a failure too. */
    public static Verdict verdict(CommitSearch.Result result) {
        return result.culprits().size() == 1 ? Verdict.FAIL : Verdict.UNDECIDED;
    }

    public static String text(CommitSearch.Result result) {
        String headline = verdict(result) == Verdict.FAIL
                ? "FAIL: the first commit that breaks the trace is\n"
                : "UNDECIDED: some commits could not be tested, so the first that breaks the trace is one of\n";
        return headline
                + table(result.culprits())
                + (result.skipped().isEmpty()
                        ? ""
                        : "Skipped, since they do not build or cannot read the trace\n" + table(result.skipped()));
    }

    public static ObjectNode json(CommitSearch.Result result) {
        ObjectNode json = JsonReport.begin(verdict(result));
        if (verdict(result) == Verdict.FAIL) {
            json.put("commit", result.culprits().get(0).id());
        }
        list(json.putArray("culprits"), result.culprits());
        list(json.putArray("skipped"), result.skipped());
        return json;
    }

    private static Table table(List<CommitSearch.Revision> revisions) {
        Table table = new Table();
        revisions.forEach(revision -> table.row(revision.id(), revision.subject()));
        return table;
    }

    private static void list(ArrayNode array, List<CommitSearch.Revision> revisions) {
        revisions.forEach(
                revision -> array.addObject().put("commit", revision.id()).put("subject", revision.subject()));
    }
}
