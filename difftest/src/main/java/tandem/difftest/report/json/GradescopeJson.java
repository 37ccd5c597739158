package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.io.Text;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.difftest.trace.verdict.Verdict;

/** The {@code results.json} that Gradescope's autograder reads. */
public final class GradescopeJson {
    private GradescopeJson() {}

    /** Gradescope needs a number, so a submission that got no score has 0, and a text that says so. */
    public static ObjectNode of(TreeGrade tree) {
        String summary =
                tree.score().map(score -> "Score: " + score.total()).orElse("The grading script gave no score.");
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("score", tree.score().map(score -> score.total().earned()).orElse(0))
                .put("execution_time", tree.elapsed().toSeconds())
                .put(
                        "output",
                        Text.printable(summary + "\n" + String.join("\n", tree.allNotes()))
                                .strip())
                .put("output_format", "text")
                .put("test_output_format", "text")
                .put("test_name_format", "text");
        ArrayNode tests = json.putArray("tests");
        for (CheckResult check : CheckText.asChecks(tree)) {
            ObjectNode test = tests.addObject()
                    .put("name", Text.oneLine(check.name()))
                    .put("status", check.verdict() == Verdict.PASS ? "passed" : "failed")
                    .put(
                            "output",
                            Text.printable(check.summary() + "\n" + check.details())
                                    .strip());
            tree.score()
                    .map(score -> score.tests().get(check.name()))
                    .ifPresent(points -> test.put("score", points.earned()).put("max_score", points.possible()));
        }
        return json;
    }
}
