package tandem.difftest.grade;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.BootSnapshot;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.MappingCalls;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Lazy;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.machine.Board;

/** Runs one tree's checks on the emulator, each from a snapshot of the boot, so that no failure can cause another. */
public final class Grader {
    private static final int CONSOLE_LINES = 12;
    private static final int CONSOLE_CHARACTERS = 4096;

    private final Guest guest;
    private final Board board;
    private final DiskPrograms disk;
    private final DiskOwner diskOwner;
    private final boolean isQuick;
    private final RunControl control;
    private final Supplier<Optional<BootSnapshot>> booted;
    private final Map<Check, Grade> grades = new EnumMap<>(Check.class);
    private final Set<Check> attempted = EnumSet.noneOf(Check.class);

    private Grader(Submission submission, boolean isQuick, RunControl control) {
        this.guest = submission.guest();
        this.board = BoardProbe.fit(guest, submission.board(), control);
        this.disk = new DiskPrograms(guest);
        this.diskOwner = submission.diskOwner();
        this.isQuick = isQuick;
        this.control = control;
        this.booted = new Lazy<>(() -> BootSnapshot.of(guest, board, control.lap()));
    }

    public static TreeGrade grade(Submission submission, Assignment assignment, RunControl control) {
        Grader grader = new Grader(submission, assignment.isQuick(), control);
        boolean isLeftOpen = assignment.labs().isEmpty() && assignment.checks().isEmpty();
        Optional<String> uncheckedLab =
                Syllabus.labWithoutChecks(submission.lab(), grader.disk).filter(lab -> isLeftOpen);
        if (uncheckedLab.isPresent()) {
            Grade setup = Grade.undecided(Grade.SETUP, noChecksFor(uncheckedLab.get(), submission.guest()));
            return new TreeGrade(
                    submission.name(),
                    Set.of(),
                    List.of(setup),
                    Optional.empty(),
                    submission.notes(),
                    control.elapsed());
        }

        Syllabus syllabus = grader.syllabus(submission, assignment);
        List<Grade> grades = new ArrayList<>();
        if (syllabus.labs().isEmpty() && assignment.checks().isEmpty()) {
            grades.add(Grade.undecided(
                    Grade.SETUP, "no memory lab was found in this tree; name one with --lab, or checks with --only"));
        }
        syllabus.checks().stream().sorted().map(grader::gradeOf).forEach(grades::add);
        List<String> notes = Stream.concat(submission.notes().stream(), syllabus.notes().stream())
                .toList();
        Optional<DiskOwner> testPrograms = Optional.of(submission.diskOwner())
                .filter(owner -> syllabus.checks().stream().anyMatch(Check::isSuite));
        return new TreeGrade(submission.name(), syllabus.labs(), grades, testPrograms, notes, control.elapsed());
    }

    private static String noChecksFor(String lab, Guest guest) {
        String advice = "Use the course's 'make grade' for it, or choose other checks with --lab or --only";
        return "Tandem has no checks for the " + lab + " lab"
                + guest.wanted().lack().map(lack -> ", and " + lack).orElse("") + ". " + advice;
    }

    private Syllabus syllabus(Submission submission, Assignment assignment) {
        if (!assignment.checks().isEmpty()) {
            return new Syllabus(Set.of(), assignment.checks(), List.of());
        }
        return assignment.labs().isEmpty()
                ? Syllabus.find(Lab.named(submission.lab()), disk, this::isBegun)
                : Syllabus.of(assignment.labs(), disk);
    }

    private boolean isBegun(Lab lab) {
        gradeOf(lab.inPageTables);
        return attempted.contains(lab.inPageTables);
    }

    private Grade gradeOf(Check check) {
        return grades.computeIfAbsent(check, this::run);
    }

    private Grade run(Check check) {
        if (control.isOutOfTime()) {
            return Grade.undecided(check.toString(), control.timeIsUp() + " before this check began");
        }
        return switch (check) {
            case VMPRINT ->
                disk.printingCall()
                        .map(number -> watch(check, monitor -> new KpgtblCheck(monitor, number)))
                        .orElseGet(() -> watch(check, atReset(), VmprintCheck::new));
            case LAZY_SBRK -> watch(check, LazySbrkCheck::new);
            case COW_FORK -> watch(check, CowForkCheck::new);
            case SUPERPAGES -> watch(check, SuperpageCheck::new);
            case LAZY_MMAP ->
                MappingCalls.of(guest)
                        .map(calls -> watch(check, monitor -> new LazyMmapCheck(monitor, calls.mmap())))
                        .orElseGet(() -> Grade.undecided(
                                check.toString(),
                                "mmap's call number is unknown:"
                                        + " no program on the disk has the symbols mmap and munmap"));
            case LAZYTESTS, COWTEST, MMAPTEST, PGTBLTEST, USERTESTS ->
                watch(check, monitor -> new TestSuiteCheck(monitor, commandFor(check), diskOwner));
        };
    }

    /** Before 2022, usertests takes -q for a mistake or for the name of a test. */
    private String commandFor(Check suite) {
        boolean hasQuickPart = suite == Check.USERTESTS && (!disk.has(suite) || disk.mentions(suite, "-q\0"));
        return isQuick && hasQuickPart ? suite + " -q" : suite.toString();
    }

    private GuestMonitor atReset() {
        return new GuestMonitor(guest.load(board), guest);
    }

    /** A kernel that does not boot is started from reset, so that the check can tell what became of it. */
    private Grade watch(Check which, Function<GuestMonitor, LabCheck> setter) {
        return watch(which, booted.get().map(BootSnapshot::resume).orElseGet(this::atReset), setter);
    }

    private Grade watch(Check which, GuestMonitor monitor, Function<GuestMonitor, LabCheck> setter) {
        LabCheck check = setter.apply(monitor);
        Outcome outcome = withShortConsole(EmulatorRun.run(monitor, check.input(), control.lap()));
        if (check.sawAttempt()) {
            attempted.add(which);
        }
        Ending ending = outcome.ending();
        if (ending instanceof Ending.Finished) {
            LabCheck.Mark mark = check.mark();
            String evidence = !mark.passed() && check instanceof TestSuiteCheck ? outcome.console() : "";
            Verdict verdict = mark.passed() ? Verdict.PASS : Verdict.FAIL;
            return new Grade(which.toString(), verdict, mark.reason(), evidence, Optional.of(outcome));
        }
        // A hang is the kernel's fault, and so is an early end. The user's time limit and Tandem's gaps are not.
        boolean isExcused = ending.is(Ending.Undecided.Kind.TIME_LIMIT) || ending.is(Ending.Undecided.Kind.UNSUPPORTED);
        Verdict verdict = isExcused ? Verdict.UNDECIDED : Verdict.FAIL;
        String summary = ending instanceof Ending.Panicked panic
                ? "the kernel panicked with '" + panic.message() + "'"
                : outcome.headline();
        return new Grade(which.toString(), verdict, summary, outcome.console(), Optional.of(outcome));
    }

    /** A class has many outcomes, and all are kept until its table is written. */
    private static Outcome withShortConsole(Outcome run) {
        String end = run.console().substring(Math.max(0, run.console().length() - CONSOLE_CHARACTERS));
        String console = String.join("\n", Text.lastLines(end, CONSOLE_LINES));
        return run.withConsole(console);
    }
}
