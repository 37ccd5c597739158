package tandem.difftest.report.text;

import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.grade.Grade;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/** Several checks, a line each, and then the details of those that have any. */
public final class CheckText {
    private CheckText() {}

    public static String of(List<CheckResult> checks) {
        Table table = new Table();
        checks.forEach(check -> table.row(check.verdict().name(), check.name(), check.summary()));
        StringBuilder text = new StringBuilder(table.toString().replaceAll("(?m)^  ", ""));
        for (CheckResult check : checks) {
            if (!check.details().isEmpty()) {
                text.append('\n')
                        .append(Text.printable(
                                check.name() + ":\n" + check.details().indent(2)));
            }
        }
        return text.toString();
    }

    /** A trace as a check, with its whole report if that says more than the line. */
    public static CheckResult asCheck(TraceResult result) {
        String name = result.file().toString();
        if (result instanceof TraceResult.Checked checked) {
            Outcome outcome = checked.outcome();
            boolean saysMore =
                    outcome.verdict() != Verdict.PASS || !outcome.notes().isEmpty();
            String details = saysMore ? MistakeText.of(checked.mistakes()) + TextReport.of(outcome) : "";
            int causes = checked.mistakes().size();
            String summary = outcome.headline() + (causes > 1 ? "; the divergences have " + causes + " causes" : "");
            return new CheckResult(name, outcome.verdict(), summary, details, outcome.elapsed());
        }
        String reason =
                ((TraceResult.Unusable) result).reason().lines().findFirst().orElse("");
        return new CheckResult(name, result.verdict(), reason.replaceFirst("^" + Pattern.quote(name) + "[:,] ", ""));
    }

    /** A tree's grades as checks, with the console and the backtrace where they show what went wrong. */
    public static List<CheckResult> asChecks(TreeGrade tree) {
        return tree.grades().stream().map(CheckText::asCheck).toList();
    }

    private static CheckResult asCheck(Grade grade) {
        String report = grade.outcome()
                .filter(outcome -> !(outcome.ending() instanceof Ending.Finished))
                .map(outcome -> "\n" + TextReport.of(outcome))
                .orElse("");
        Duration elapsed = grade.outcome().map(Outcome::elapsed).orElse(Duration.ZERO);
        return new CheckResult(grade.name(), grade.verdict(), grade.summary(), grade.evidence() + report, elapsed);
    }
}
