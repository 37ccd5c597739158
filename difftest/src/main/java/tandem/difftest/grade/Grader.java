package tandem.difftest.grade;

import java.util.List;
import java.util.function.Function;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.machine.Board;

/** Runs the lab's checks on the emulator, each from a boot of its own, so that one failure cannot cause another. */
public final class Grader {
    private final Guest guest;
    private final Board board;
    private final RunControl control;

    private Grader(Guest guest, Board board, RunControl control) {
        this.guest = guest;
        this.board = board;
        this.control = control;
    }

    /** The names of the checks, in order. */
    public static List<String> names() {
        return List.of("vmprint", "lazy-sbrk", "lazytests", "usertests");
    }

    /** Runs the checks with these names. {@code usertests} is the command line for the last. */
    public static List<Grade> grade(
            Guest guest, Board wanted, List<String> chosen, String usertests, RunControl control) {
        Grader grader = new Grader(guest, BoardProbe.fit(guest, wanted, control), control);
        return names().stream()
                .filter(chosen::contains)
                .map(name -> grader.run(
                        name,
                        switch (name) {
                            case "vmprint" -> VmprintCheck::new;
                            case "lazy-sbrk" -> LazySbrkCheck::new;
                            case "lazytests" -> monitor -> new TestSuiteCheck(monitor, name);
                            default -> monitor -> new TestSuiteCheck(monitor, usertests);
                        }))
                .toList();
    }

    private Grade run(String name, Function<GuestMonitor, LabCheck> setter) {
        GuestMonitor monitor =
                new GuestMonitor(guest.load(board), guest.kernel().symbols());
        LabCheck check = setter.apply(monitor);
        Outcome outcome = EmulatorRun.run(monitor, check.input(), control.lap());
        Ending ending = outcome.ending();
        if (ending instanceof Ending.Finished) {
            LabCheck.Mark mark = check.mark();
            return new Grade(
                    name,
                    mark.passed() ? Verdict.PASS : Verdict.FAIL,
                    mark.reason(),
                    outcome,
                    !mark.passed() && check instanceof TestSuiteCheck);
        }
        // A hang is the kernel's fault. Running out of the user's time is not.
        Verdict verdict =
                ending instanceof Ending.Undecided && control.isOutOfTime() ? Verdict.UNDECIDED : Verdict.FAIL;
        String summary = ending instanceof Ending.Panicked panic
                ? "the kernel panicked with '" + panic.message() + "'"
                : outcome.headline();
        return new Grade(name, verdict, summary, outcome, false);
    }
}
