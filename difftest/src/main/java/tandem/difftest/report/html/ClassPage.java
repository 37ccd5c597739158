package tandem.difftest.report.html;

import com.samskivert.mustache.Mustache;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import tandem.difftest.grade.Check;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.io.Resources;
import tandem.difftest.io.Text;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.report.text.ClassText;
import tandem.difftest.trace.verdict.CheckResult;

/** A class's grades as one page: a table whose every mark leads to its reason. It has no script, and may run none. */
public final class ClassPage {
    private ClassPage() {}

    public static String of(List<TreeGrade> trees) {
        List<Check> columns = ClassText.columns(trees);
        List<Map<String, Object>> rows = IntStream.range(0, trees.size())
                .mapToObj(index -> tree(index + 1, trees.get(index), columns))
                .toList();
        return Mustache.compiler()
                .emptyStringIsFalse(true)
                .withFormatter(value -> Text.printable(String.valueOf(value)))
                .compile(resource("class.mustache"))
                .execute(Map.of(
                        "overall",
                        TreeGrade.verdictOf(trees),
                        "tally",
                        ClassText.tally(trees),
                        "hasLabs",
                        ClassText.hasLabs(trees),
                        "hasPoints",
                        ClassText.hasPoints(trees),
                        "columns",
                        columns,
                        "trees",
                        rows,
                        "style",
                        resource("page.css") + resource("class.css")));
    }

    /** A tree's anchors are made from its number, since its name is a student's text. */
    private static Map<String, Object> tree(int number, TreeGrade tree, List<Check> columns) {
        List<Map<String, Object>> cells = columns.stream()
                .map(check -> Map.<String, Object>of(
                        "check",
                        check,
                        "mark",
                        tree.of(check).map(grade -> grade.verdict().toString()).orElse("")))
                .toList();
        return Map.of(
                "number",
                number,
                "name",
                Text.oneLine(tree.name()),
                "verdict",
                tree.verdict(),
                "labs",
                ClassText.labs(tree),
                "seconds",
                Text.decimal(tree.seconds(), 0),
                "points",
                tree.points(),
                "cells",
                cells,
                "notes",
                tree.allNotes(),
                "checks",
                CheckText.asChecks(tree).stream()
                        .map(check -> check(check, tree))
                        .toList());
    }

    private static Map<String, Object> check(CheckResult check, TreeGrade tree) {
        String summary =
                tree.pointsOf(check.name()).map(points -> points + " points: ").orElse("") + check.summary();
        return Map.of("check", check.name(), "mark", check.verdict(), "summary", summary, "details", check.details());
    }

    private static String resource(String name) {
        return new String(Resources.get("html/" + name), StandardCharsets.UTF_8);
    }
}
