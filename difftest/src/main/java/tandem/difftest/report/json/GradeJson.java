package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.report.text.CheckText;

/** The JSON of {@code grade}. */
public final class GradeJson {
    private GradeJson() {}

    public static ObjectNode ofKernel(TreeGrade tree) {
        ObjectNode json = JsonReport.of(CheckText.asChecks(tree));
        ArrayNode labs = json.putArray("labs");
        tree.labs().stream().sorted().forEach(lab -> labs.add(lab.toString()));
        tree.testPrograms().ifPresent(owner -> json.put("test_programs", owner.toString()));
        tree.score()
                .ifPresent(score -> json.put("points", score.total().earned())
                        .put("possible_points", score.total().possible()));
        return json;
    }

    public static ObjectNode ofClass(List<TreeGrade> trees) {
        ObjectNode json = JsonReport.begin(TreeGrade.verdictOf(trees));
        ArrayNode list = json.putArray("trees");
        for (TreeGrade tree : trees) {
            ObjectNode entry = list.addObject().put("tree", tree.name()).put("seconds", tree.seconds());
            entry.setAll(ofKernel(tree));
            entry.remove("version");
            tree.allNotes().forEach(entry.putArray("notes")::add);
        }
        return json;
    }
}
