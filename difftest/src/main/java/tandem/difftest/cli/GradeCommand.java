package tandem.difftest.cli;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.grade.Assignment;
import tandem.difftest.grade.Check;
import tandem.difftest.grade.ClassGrader;
import tandem.difftest.grade.CourseGrader;
import tandem.difftest.grade.Grader;
import tandem.difftest.grade.Lab;
import tandem.difftest.grade.Submission;
import tandem.difftest.grade.TreeCopy;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.io.Cleanup;
import tandem.difftest.io.Text;
import tandem.difftest.report.json.GradeJson;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.report.text.ClassText;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.emulator.BadInputException;

@Command(
        name = "grade",
        description = "Run the checks of the memory labs, or a course's grading script, on one kernel or a class.")
final class GradeCommand implements Callable<Integer> {
    private static final Duration USUAL_TREE_TIMEOUT = Duration.ofMinutes(20);

    // A name that is no valid path is one tree's trouble, so the parser does not convert these.
    @Parameters(
            paramLabel = "TREE",
            description = "The folders or zip files of a class, to get a row each in one table.")
    List<String> trees = new ArrayList<>();

    @Mixin
    GuestOptions guestOptions;

    @Option(
            names = "--lab",
            paramLabel = "LAB",
            split = ",",
            description = "Hold every tree to these of lazy, cow, mmap and pgtbl. Default: those that it has.")
    List<String> labs = new ArrayList<>();

    @Option(
            names = "--only",
            paramLabel = "CHECK",
            split = ",",
            description = "Run just these of vmprint, lazy-sbrk, cow-fork, lazy-mmap, superpages, lazytests, cowtest,"
                    + " mmaptest, pgtbltest and usertests.")
    List<String> only = new ArrayList<>();

    @Option(names = "--quick", description = "Run 'usertests -q' where a tree has it, as from 2022 on.")
    boolean quick;

    @Option(names = "--tree-timeout", paramLabel = "TIME", description = "The limit for each TREE. Default: 20m.")
    @Nullable
    Duration treeTimeout;

    @Option(names = "--jobs", paramLabel = "N", description = "Trees to grade at once. Default: one for each core.")
    int jobs = Runtime.getRuntime().availableProcessors();

    @Mixin
    CourseOptions course;

    @Mixin
    GradeFiles outputs;

    @Mixin
    JunitOption junit;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        Assignment assignment = new Assignment(
                NamedValues.of("--lab", labs, Lab.values()), NamedValues.of("--only", only, Check.values()), quick);
        if (!labs.isEmpty() && !only.isEmpty()) {
            throw new BadInputException("--lab and --only each choose the checks; give only one");
        } else if (jobs < 1) {
            throw new BadInputException("--jobs must be 1 or more");
        } else if (trees.isEmpty() && treeTimeout != null) {
            throw new BadInputException("--tree-timeout is for the trees of a class; for one kernel, use --timeout");
        }
        Optional<CourseGrader> script = course.grader(guestOptions, !labs.isEmpty() || !only.isEmpty() || quick);
        if (script.isPresent() && trees.isEmpty() && guestOptions.tree == null) {
            throw new BadInputException(
                    "--handout needs something to grade: name folders or zip files after the flags");
        }
        boolean needsCopy = script.isPresent() || (guestOptions.tree != null && TreeCopy.isZip(guestOptions.tree));
        List<TreeGrade> graded =
                trees.isEmpty() && !needsCopy ? List.of(gradeKernel(assignment)) : gradeTrees(assignment, script);
        List<CheckResult> checks = trees.isEmpty() ? CheckText.asChecks(graded.get(0)) : ClassText.asChecks(graded);
        if (trees.isEmpty()) {
            graded.get(0).allNotes().forEach(common::notice);
            common.print(() -> GradeJson.ofKernel(graded.get(0)), () -> CheckText.of(checks));
        } else {
            common.print(() -> GradeJson.ofClass(graded), () -> ClassText.of(graded));
        }
        writeOutputs(graded, checks);
        return ExitCode.of(TreeGrade.verdictOf(graded)).code();
    }

    private TreeGrade gradeKernel(Assignment assignment) {
        outputs.checkGradescope(false, 1);
        Submission submission = Submissions.named(guestOptions, common);
        checkOutputs(guestOptions.files());
        return common.withProgress(control -> Grader.grade(submission, assignment, control));
    }

    private List<TreeGrade> gradeTrees(Assignment assignment, Optional<CourseGrader> script) {
        Submissions submissions = new Submissions(guestOptions, trees, common::notice);
        List<String> names = submissions.names();
        outputs.checkGradescope(script.isPresent(), names.size());
        checkOutputs(submissions.files());
        ClassGrader.TreeGrader grader = (name, control) -> script.isPresent()
                ? submissions.grade(name, script.get(), control)
                : submissions.grade(name, assignment, control);
        Duration usualLimit = trees.isEmpty() ? common.quietly().timeLeft() : USUAL_TREE_TIMEOUT;
        AtomicInteger done = new AtomicInteger();
        return new ClassGrader(grader, Objects.requireNonNullElse(treeTimeout, usualLimit), jobs)
                .grade(names, common.quietly(), tree -> showProgress(tree, done.incrementAndGet(), names.size()));
    }

    private void showProgress(TreeGrade tree, int done, int all) {
        if (!Cleanup.isEnding() && !trees.isEmpty()) {
            common.err().printf("[%d/%d] %s: %s%n", done, all, Text.oneLine(tree.name()), tree.verdict());
        }
    }

    private void checkOutputs(List<Path> inputs) {
        junit.check(inputs);
        outputs.check(inputs, junit.file);
    }

    /** After Ctrl-C there is nothing worth writing, and an earlier table is worth keeping. */
    private void writeOutputs(List<TreeGrade> graded, List<CheckResult> checks) {
        if (!Cleanup.isEnding()) {
            outputs.write(graded);
            junit.write(
                    "tandem.grade",
                    checks,
                    graded.stream()
                            .flatMap(tree -> tree.noteOnTestPrograms().stream())
                            .distinct()
                            .toList());
        }
    }
}
