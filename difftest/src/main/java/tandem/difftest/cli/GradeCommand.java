package tandem.difftest.cli;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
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
import tandem.difftest.grade.Grader;
import tandem.difftest.grade.Lab;
import tandem.difftest.grade.Submission;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Cleanup;
import tandem.difftest.io.Text;
import tandem.difftest.report.json.GradeJson;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.report.text.ClassText;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.emulator.BadInputException;

@Command(
        name = "grade",
        description = "Find which memory labs a kernel has and run their checks; or do so for each tree of a class.")
final class GradeCommand implements Callable<Integer> {
    private static final Duration USUAL_TREE_TIMEOUT = Duration.ofMinutes(20);

    // A name that is no valid path is one tree's trouble, so the parser does not convert these.
    @Parameters(paramLabel = "TREE", description = "The xv6 trees of a class, to get a row each in one table.")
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
        List<TreeGrade> graded = trees.isEmpty() ? List.of(gradeOne(assignment)) : gradeClass(assignment);
        return ExitCode.of(TreeGrade.verdictOf(graded)).code();
    }

    private TreeGrade gradeOne(Assignment assignment) {
        Submission submission = Submissions.named(guestOptions, common);
        checkOutputs(guestOptions.files());
        TreeGrade tree = common.withProgress(control -> Grader.grade(submission, assignment, control));
        tree.allNotes().forEach(common::notice);
        List<CheckResult> checks = CheckText.asChecks(tree);
        common.print(() -> GradeJson.ofKernel(tree), () -> CheckText.of(checks));
        writeOutputs(List.of(tree), checks);
        return tree;
    }

    private List<TreeGrade> gradeClass(Assignment assignment) {
        Submissions submissions = new Submissions(guestOptions, trees);
        checkOutputs(submissions.files());
        AtomicInteger done = new AtomicInteger();
        List<String> names = submissions.names();
        RunControl whole = common.quietly();
        List<TreeGrade> graded = new ClassGrader(
                        submissions, assignment, treeTimeout == null ? USUAL_TREE_TIMEOUT : treeTimeout, jobs)
                .grade(names, whole, tree -> showProgress(tree, done.incrementAndGet(), names.size()));
        common.print(() -> GradeJson.ofClass(graded), () -> ClassText.of(graded));
        writeOutputs(graded, ClassText.asChecks(graded));
        return graded;
    }

    private void showProgress(TreeGrade tree, int done, int all) {
        if (!Cleanup.isEnding()) {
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
