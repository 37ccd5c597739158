package tandem.difftest.report.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import tandem.difftest.grade.Check;
import tandem.difftest.grade.Grade;
import tandem.difftest.grade.Lab;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.difftest.trace.verdict.Verdict;

/** A class's grades: a row for each tree, and then a line for each check that did not pass. */
public final class ClassText {
    private ClassText() {}

    public static String of(List<TreeGrade> trees) {
        List<Check> columns = columns(trees);
        List<Object> header = new ArrayList<>(List.of("", "tree"));
        if (hasLabs(trees)) {
            header.add("labs");
        }
        if (hasPoints(trees)) {
            header.add("points");
        }
        header.addAll(columns);
        Table table = new Table().row(header.toArray());
        StringBuilder reasons = new StringBuilder();
        for (TreeGrade tree : trees) {
            List<Object> row = new ArrayList<>(List.of(tree.verdict().name(), Text.oneLine(tree.name())));
            if (hasLabs(trees)) {
                row.add(labs(tree));
            }
            if (hasPoints(trees)) {
                row.add(tree.score().isPresent() ? tree.points() : "-");
            }
            columns.forEach(check -> row.add(
                    tree.of(check).map(grade -> grade.verdict().toString()).orElse("-")));
            table.row(row.toArray());
            reasons.append(reasons(tree));
        }
        return table.toString().replaceAll("(?md)^  ", "") + reasons + "\n" + tally(trees) + "\n"
                + trees.stream()
                        .flatMap(tree -> tree.noteOnTestPrograms().stream())
                        .distinct()
                        .map(note -> note + "\n")
                        .collect(Collectors.joining());
    }

    private static String reasons(TreeGrade tree) {
        Table lines = new Table();
        notPassed(tree).forEach(grade -> lines.row(grade.name(), Text.oneLine(grade.summary())));
        tree.notes().forEach(note -> lines.row("note", Text.oneLine(note)));
        return lines.toString().isEmpty() ? "" : "\n" + Text.oneLine(tree.name()) + ":\n" + lines;
    }

    public static boolean hasLabs(List<TreeGrade> trees) {
        return trees.stream().anyMatch(tree -> !tree.labs().isEmpty());
    }

    public static boolean hasPoints(List<TreeGrade> trees) {
        return trees.stream().anyMatch(tree -> tree.score().isPresent());
    }

    /** The checks that any tree had. */
    public static List<Check> columns(List<TreeGrade> trees) {
        return Arrays.stream(Check.values())
                .filter(check -> trees.stream().anyMatch(tree -> tree.of(check).isPresent()))
                .toList();
    }

    /** Such as "3 trees: 2 pass, 1 fail, 0 undecided". */
    public static String tally(List<TreeGrade> trees) {
        return "%s: %d pass, %d fail, %d undecided"
                .formatted(
                        Text.count(trees.size(), "tree"),
                        count(trees, Verdict.PASS),
                        count(trees, Verdict.FAIL),
                        count(trees, Verdict.UNDECIDED));
    }

    private static long count(List<TreeGrade> trees, Verdict verdict) {
        return trees.stream().filter(tree -> tree.verdict() == verdict).count();
    }

    public static String labs(TreeGrade tree) {
        return tree.labs().stream().sorted().map(Lab::toString).collect(Collectors.joining(" "));
    }

    public static List<Grade> notPassed(TreeGrade tree) {
        return tree.grades().stream()
                .filter(grade -> grade.verdict() != Verdict.PASS)
                .toList();
    }

    /** Every tree's checks, each named after both. */
    public static List<CheckResult> asChecks(List<TreeGrade> trees) {
        return trees.stream()
                .flatMap(tree -> CheckText.asChecks(tree).stream()
                        .map(check -> new CheckResult(
                                Text.oneLine(tree.name()) + ": " + check.name(),
                                check.verdict(),
                                check.summary(),
                                check.details(),
                                check.elapsed())))
                .toList();
    }
}
