package tandem.difftest.grade;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.difftest.trace.verdict.Verdict;

/**
 * All that came of grading one tree.
 *
 * @param testPrograms whose they were, if any ran
 * @param score of the course's grading script, if that ran to its end
 * @param notes what a reader should know in order to weigh the grades
 */
public record TreeGrade(
        String name,
        Set<Lab> labs,
        List<Grade> grades,
        Optional<DiskOwner> testPrograms,
        Optional<Score> score,
        List<String> notes,
        Duration elapsed) {
    /** With no grading script. */
    public TreeGrade(
            String name,
            Set<Lab> labs,
            List<Grade> grades,
            Optional<DiskOwner> testPrograms,
            List<String> notes,
            Duration elapsed) {
        this(name, labs, grades, testPrograms, Optional.empty(), notes, elapsed);
    }

    /** Such as "90/100", or empty. */
    public String points() {
        return score.map(given -> given.total().toString()).orElse("");
    }

    /** Of one of the script's tests, if the script shows what each is worth. */
    public Optional<Points> pointsOf(String test) {
        return score.map(given -> given.tests().get(test));
    }

    public Verdict verdict() {
        return grades.stream().map(Grade::verdict).reduce(Verdict::and).orElse(Verdict.UNDECIDED);
    }

    public static Verdict verdictOf(List<TreeGrade> trees) {
        return trees.stream().map(TreeGrade::verdict).reduce(Verdict::and).orElse(Verdict.UNDECIDED);
    }

    public Optional<Grade> of(Check check) {
        return grades.stream()
                .filter(grade -> grade.name().equals(check.toString()))
                .findFirst();
    }

    public Optional<String> noteOnTestPrograms() {
        return testPrograms.map(owner -> owner.note);
    }

    public List<String> allNotes() {
        return Stream.concat(notes.stream(), noteOnTestPrograms().stream()).toList();
    }

    public double seconds() {
        return elapsed.toMillis() / 1e3;
    }
}
