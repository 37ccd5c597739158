package tandem.difftest.report.csv;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tandem.difftest.grade.Check;
import tandem.difftest.grade.Grade;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.io.Text;
import tandem.difftest.report.text.ClassText;
import tandem.difftest.trace.verdict.Verdict;

/**
 * A class's grades as RFC 4180 has it: a line for each tree, and the same columns whatever was run. After those comes
 * one for each test of the course's script.
 */
public final class ClassCsv {
    /**
     * Where a spreadsheet would see a formula begin. Some split cells at semicolons, and some take the full-width
     * forms of these signs.
     */
    private static final Pattern FORMULA = Pattern.compile("(?<=^|;)(?=[\\p{Z}\"]*+[=+\\-@\uFF1D\uFF0B\uFF0D\uFF20])");

    private static final String BYTE_ORDER_MARK = "\uFEFF";

    private ClassCsv() {}

    public static String of(List<TreeGrade> trees) {
        List<Object> header = new ArrayList<>(List.of("tree", "verdict", "labs", "passed", "checks"));
        header.addAll(List.of(Check.values()));
        header.addAll(List.of("seconds", "reasons", "notes", "points", "possible"));
        List<String> tests = trees.stream()
                .flatMap(tree -> tree.score().stream())
                .flatMap(score -> score.tests().keySet().stream())
                .distinct()
                .toList();
        header.addAll(tests);
        String text = line(header)
                + trees.stream().map(tree -> line(row(tree, tests))).collect(Collectors.joining());
        // Excel takes a file for UTF-8 only if it starts with this mark. Other readers are spared it where it is
        // needless.
        return StandardCharsets.US_ASCII.newEncoder().canEncode(text) ? text : BYTE_ORDER_MARK + text;
    }

    private static List<Object> row(TreeGrade tree, List<String> tests) {
        List<Grade> others = ClassText.notPassed(tree);
        List<Object> cells = new ArrayList<>(List.of(tree.name(), tree.verdict(), ClassText.labs(tree)));
        // The script's total only repeats its tests.
        List<Grade> checks = tree.grades().stream()
                .filter(grade -> !grade.name().equals(Grade.SCORE))
                .toList();
        cells.add(
                checks.stream().filter(grade -> grade.verdict() == Verdict.PASS).count());
        cells.add(checks.size());
        for (Check check : Check.values()) {
            cells.add(tree.of(check).map(Grade::verdict).map(Verdict::toString).orElse(""));
        }
        cells.add(String.format(Locale.ROOT, "%.1f", tree.seconds()));
        cells.add(others.stream()
                .map(grade -> grade.name() + ": " + grade.summary())
                .collect(Collectors.joining(" | ")));
        cells.add(String.join(" ", tree.allNotes()));
        cells.add(tree.score()
                .map(score -> String.valueOf(score.total().earned()))
                .orElse(""));
        cells.add(tree.score()
                .map(score -> String.valueOf(score.total().possible()))
                .orElse(""));
        tests.forEach(test -> cells.add(tree.pointsOf(test)
                .map(points -> String.valueOf(points.earned()))
                .orElse("")));
        return cells;
    }

    private static String line(List<Object> cells) {
        return cells.stream().map(cell -> cell(cell.toString())).collect(Collectors.joining(",", "", "\r\n"));
    }

    static String cell(String text) {
        String safe = FORMULA.matcher(Text.oneLine(text)).replaceAll("'");
        return safe.matches("[\\w./-]*") ? safe : '"' + safe.replace("\"", "\"\"") + '"';
    }
}
