package tandem.difftest.grade;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.tree.Xv6Tree;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;

/**
 * Gives a submission the points of the course's own script, and adds Tandem's checks of the page tables where the lab
 * has any. Those change the verdict, and not the points.
 *
 * @param qemu the command that starts {@code tandem qemu}
 */
public record CourseGrader(CourseFiles course, List<String> qemu) {
    /** The copy is changed and built. {@code opener} reads it, once it has been. */
    public TreeGrade grade(String name, TreeCopy copy, Supplier<Submission> opener, RunControl control) {
        List<String> notes = new ArrayList<>(copy.notes());
        notes.addAll(course.placeIn(copy.top()));
        Set<Lab> labs = Lab.named(course.lab()).map(Set::of).orElse(Set.of());
        List<Grade> grades = new ArrayList<>();
        Optional<Score> score = Optional.empty();
        try {
            new Xv6Tree(copy.top()).clean(control);
            Submission submission = opener.get();
            Optional<String> lack = submission.guest().wanted().lack();
            if (lack.isPresent()) {
                throw new UndecidedException(lack.get() + ". Use the course's 'make grade' on QEMU");
            }
            // The script's tests write to the disk, so these have read it first.
            List<Grade> ofPageTables = checkPageTables(submission, labs, control);
            ScriptOutput output = GradingScript.run(course, copy, qemu, control);
            score = output.total().map(total -> new Score(total, output.pointsOfTests(course.scriptText(), total)));
            grades.addAll(output.tests());
            grades.add(gradeOfTotal(output));
            grades.addAll(ofPageTables);
            if (!output.timedOut().isEmpty()) {
                notes.add("The script's own time limit ended these tests, which a busy machine can cause: "
                        + String.join("; ", output.timedOut()) + ".");
            }
        } catch (BadInputException | UndecidedException e) {
            grades.add(Grade.undecided(
                    Grade.SETUP,
                    String.valueOf(e.getMessage()).replace(copy.top().toString(), name)));
        }
        return new TreeGrade(name, labs, grades, Optional.empty(), score, notes, control.elapsed());
    }

    private static List<Grade> checkPageTables(Submission submission, Set<Lab> labs, RunControl control) {
        Set<Check> checks = Syllabus.of(labs, new DiskPrograms(submission.guest())).checks().stream()
                .filter(check -> !check.isSuite())
                .collect(Collectors.toSet());
        return checks.isEmpty()
                ? List.of()
                : Grader.grade(submission, new Assignment(Set.of(), checks, false), control.lap())
                        .grades();
    }

    private Grade gradeOfTotal(ScriptOutput output) {
        return output.total()
                .filter(total -> total.possible() > 0)
                .map(total -> new Grade(
                        Grade.SCORE,
                        total.earned() >= total.possible() ? Verdict.PASS : Verdict.FAIL,
                        "%s gave %d of %d points".formatted(course.script(), total.earned(), total.possible()),
                        "",
                        Optional.empty()))
                .orElseGet(() ->
                        Grade.undecided(Grade.SCORE, course.script() + " ended without a score\n" + output.end()));
    }
}
