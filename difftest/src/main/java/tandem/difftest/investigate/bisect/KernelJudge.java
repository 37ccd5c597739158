package tandem.difftest.investigate.bisect;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.engine.Result;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.fuzz.targets.race.RaceCase;
import tandem.difftest.fuzz.targets.race.RaceFault;
import tandem.difftest.fuzz.targets.race.RaceSearch;
import tandem.difftest.grade.Assignment;
import tandem.difftest.grade.DiskOwner;
import tandem.difftest.grade.Grade;
import tandem.difftest.grade.Grader;
import tandem.difftest.grade.Submission;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.UserCommands;
import tandem.difftest.guest.tree.Xv6Tree;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** For the history of a kernel: make builds each commit, and the emulator alone tries it. */
public final class KernelJudge implements CommitJudge {
    private final String subject;
    private final Setting setting;
    private final BiFunction<Xv6Tree, Board, Ruling> trial;

    /** What all kinds share. {@code boards} gives the one that a tree is to run on. */
    public record Setting(Function<Xv6Tree, Board> boards, List<String> prompts, RunControl control) {
        Guest guestOf(Xv6Tree tree) {
            return tree.guest().withPrompts(prompts);
        }
    }

    private KernelJudge(String subject, Setting setting, BiFunction<Xv6Tree, Board, Ruling> trial) {
        this.subject = subject;
        this.setting = setting;
        this.trial = trial;
    }

    /** A commit is bad if the program shows a violation of this kind. With no kind, any will do. */
    public static KernelJudge ofCase(Program program, String kind, Setting setting) {
        return new KernelJudge("the case", setting, (tree, board) -> {
            Guest guest = setting.guestOf(tree);
            SnapshotRunner runner =
                    new SnapshotRunner(guest, BoardProbe.fit(guest, board, setting.control), setting.control);
            runner.requireSupportOf(program);
            RunResult run = runner.run(program, InstructionBudget.PATIENT);
            if (run.violations().stream()
                    .anyMatch(
                            seen -> kind.isEmpty() || seen.symptom().toString().equals(kind))) {
                return new Ruling(Verdict.FAIL, "");
            }
            // Another fault may have ended the program before it came to this one.
            return run.end() == RunResult.End.FINISHED
                            && run.violations().stream().noneMatch(Violation::endsPrediction)
                    ? new Ruling(Verdict.PASS, "")
                    : new Ruling(
                            Verdict.UNDECIDED,
                            run.violations().stream()
                                    .map(Violation::summary)
                                    .findFirst()
                                    .orElse("it is too slow"));
        });
    }

    /** A commit is bad if some schedule of the case's program does harm. */
    public static KernelJudge ofRace(RaceCase stored, Setting setting) {
        return new KernelJudge("the case", setting, (tree, board) -> {
            Guest guest = setting.guestOf(tree);
            Board fitted = BoardProbe.fit(guest, board.withHarts(stored.harts()), setting.control);
            Result<RaceFault> result = new RaceSearch(guest, fitted, setting.control).replay(stored, note -> {});
            if (result instanceof Result.NotRun<RaceFault> notRun) {
                return new Ruling(Verdict.UNDECIDED, notRun.reason());
            }
            setting.control.checkTime();
            return new Ruling(result instanceof Result.Passed ? Verdict.PASS : Verdict.FAIL, "");
        });
    }

    /** A commit is bad if the commands make it panic or hang, or draw a report from the sanitizer. */
    public static KernelJudge ofCommands(List<String> commands, Consumer<GuestMonitor> sanitizer, Setting setting) {
        return new KernelJudge("the commands", setting, (tree, board) -> {
            Guest guest = setting.guestOf(tree);
            GuestMonitor monitor = new GuestMonitor(guest.load(BoardProbe.fit(guest, board, setting.control)), guest);
            sanitizer.accept(monitor);
            Outcome outcome = EmulatorRun.run(monitor, new UserCommands(monitor, commands), setting.control);
            return new Ruling(
                    outcome.ending().isHang() ? Verdict.FAIL : outcome.verdict(),
                    outcome.headline(),
                    Optional.of(outcome));
        });
    }

    /** A commit is bad if it fails one of these checks. */
    public static KernelJudge ofGrade(Assignment assignment, Setting setting) {
        return new KernelJudge("the grade", setting, (tree, board) -> {
            Submission submission =
                    new Submission("", setting.guestOf(tree), board, tree.lab(), DiskOwner.TREE, List.of());
            TreeGrade grade = Grader.grade(submission, assignment, setting.control);
            return new Ruling(
                    grade.verdict(), grade.grades().stream().map(Grade::summary).collect(Collectors.joining("\n")));
        });
    }

    @Override
    public String subject() {
        return subject;
    }

    @Override
    public Ruling judge(Path folder) {
        try {
            Xv6Tree tree = new Xv6Tree(folder);
            tree.build(setting.control);
            return trial.apply(tree, setting.boards.apply(tree));
        } catch (BadInputException | UndecidedException e) {
            return new Ruling(Verdict.UNDECIDED, String.valueOf(e.getMessage()));
        }
    }
}
