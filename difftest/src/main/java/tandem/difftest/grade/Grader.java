package tandem.difftest.grade;

import java.util.List;
import java.util.function.Function;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Monitor;
import tandem.difftest.guest.Solo;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.io.Text;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Check;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.Verdict;
import tandem.emulator.machine.Board;

/** Runs the lab's checks on the emulator, each from a boot of its own, so that one failure cannot cause another. */
public final class Grader {
    private static final int DETAIL_LINES = 12;

    private final Guest guest;
    private final Board board;
    private final Supervisor supervisor;

    private Grader(Guest guest, Board board, Supervisor supervisor) {
        this.guest = guest;
        this.board = board;
        this.supervisor = supervisor;
    }

    /** The names of the checks, in order. */
    public static List<String> names() {
        return List.of("vmprint", "lazy-sbrk", "lazytests", "usertests");
    }

    /** Runs the checks with these names. {@code usertests} is the command line for the last. */
    public static List<Check> grade(
            Guest guest, Board wanted, List<String> chosen, String usertests, Supervisor supervisor) {
        Grader grader = new Grader(guest, BoardProbe.fit(guest, wanted, supervisor), supervisor);
        return names().stream()
                .filter(chosen::contains)
                .map(name -> grader.run(
                        name,
                        switch (name) {
                            case "vmprint" -> VmprintExam::new;
                            case "lazy-sbrk" -> LazinessExam::new;
                            case "lazytests" -> monitor -> new SuiteExam(monitor, name);
                            default -> monitor -> new SuiteExam(monitor, usertests);
                        }))
                .toList();
    }

    private Check run(String name, Function<Monitor, Exam> setter) {
        Monitor monitor = new Monitor(guest.load(board), guest.kernel().symbols());
        Exam exam = setter.apply(monitor);
        Outcome outcome = Solo.run(monitor, exam.typist(), supervisor.lap());
        Ending ending = outcome.ending();
        String console = String.join("\n", Text.lastLines(outcome.console(), DETAIL_LINES));
        if (ending instanceof Ending.Finished) {
            Exam.Mark mark = exam.mark();
            String details = mark.passed() || !(exam instanceof SuiteExam) ? "" : console;
            return new Check(
                    name, mark.passed() ? Verdict.PASS : Verdict.FAIL, mark.reason(), details, outcome.elapsed());
        }
        // A hang is the kernel's fault. Running out of the user's time is not.
        Verdict verdict =
                ending instanceof Ending.Undecided && supervisor.isOutOfTime() ? Verdict.UNDECIDED : Verdict.FAIL;
        String summary = ending instanceof Ending.Panicked panic
                ? "the kernel panicked with '" + panic.message() + "'"
                : TextReport.headline(outcome);
        return new Check(name, verdict, summary, console + "\n" + TextReport.of(outcome), outcome.elapsed());
    }
}
