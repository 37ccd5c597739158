package tandem.difftest.report.text;

import java.util.List;
import tandem.difftest.investigate.bisect.Bisection;
import tandem.difftest.investigate.bisect.CommitJudge;
import tandem.difftest.investigate.bisect.CommitSearch;
import tandem.difftest.investigate.bisect.Origin;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.isa.Disassembler;

/** What bisecting found. */
public final class BisectText {
    private BisectText() {}

    public static String of(Bisection bisection) {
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
                                    Disassembler.text(by.bits(), by.place().pc()),
                                    by.place().line().map(SourceLine::text).orElse("")),
                            () -> table.row(origin.subject(), origin.how()));
        }
        return TextReport.of(bisection.outcome())
                + (bisection.origins().isEmpty() ? "" : "\nWhere its inputs came from\n" + table);
    }

    public static String of(CommitSearch.Result result) {
        String headline = result.verdict() == Verdict.FAIL
                ? "FAIL: the first commit that breaks " + result.subject() + " is\n"
                : "UNDECIDED: some commits could not be tested, so the first that breaks " + result.subject()
                        + " is one of\n";
        return headline
                + table(result.culprits())
                + (result.skipped().isEmpty()
                        ? ""
                        : "Skipped, since they do not build or cannot be judged\n" + table(result.skipped()))
                + failure(result);
    }

    private static String failure(CommitSearch.Result result) {
        CommitJudge.Ruling ruling = result.failure();
        String report = ruling.outcome()
                .map(TextReport::of)
                .orElse(Text.printable(ruling.reason().strip()));
        String heading =
                result.verdict() == Verdict.FAIL ? "How that commit fails" : "How the first that was tested fails";
        return report.isEmpty() ? "" : "\n" + heading + "\n" + report.indent(2).replaceAll("(?m) +$", "");
    }

    private static Table table(List<CommitSearch.Revision> revisions) {
        Table table = new Table();
        revisions.forEach(revision -> table.row(revision.id(), revision.subject()));
        return table;
    }
}
