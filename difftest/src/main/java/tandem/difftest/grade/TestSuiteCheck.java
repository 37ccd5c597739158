package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.UserCommands;
import tandem.difftest.trace.verdict.CommandStatus;

/** A test program on the guest's own disk, which must run at least one test and say that all passed. */
final class TestSuiteCheck implements LabCheck {
    private static final Pattern FAILED_TEST =
            Pattern.compile("\\bFAILED\\b|^(?:mmap|pgtbl)test(?:: \\S* failed| failure):");

    /** A course's cowtest goes on to claim success when only a child has found something wrong. */
    private static final Pattern FAILED_COW_TEST = Pattern.compile("^(?:simple|three|file): (?!ok$)");

    private static final Pattern PASSED_TEST = Pattern.compile("(?im)\\bOK$");
    private static final Pattern ALL_PASSED = Pattern.compile("ALL (?:COW )?TESTS PASSED|all tests succeeded");

    private final String command;
    private final DiskOwner owner;
    private final UserCommands script;

    TestSuiteCheck(GuestMonitor monitor, String command, DiskOwner owner) {
        this.command = command;
        this.owner = owner;
        this.script = new UserCommands(monitor, List.of(command));
    }

    @Override
    public ConsoleInput input() {
        return script;
    }

    @Override
    public Mark mark() {
        String output = script.outputOfLastCommand();
        CommandStatus status = script.statuses().get(0);
        String subject = owner.possessive + " '" + command + "'";
        String program = command.split(" ", 2)[0];
        Optional<String> failure = output.lines()
                .filter(line -> FAILED_TEST.matcher(line).find()
                        || (program.equals("cowtest")
                                && FAILED_COW_TEST.matcher(line).find()))
                .findFirst();
        Optional<String> success =
                ALL_PASSED.matcher(output).results().findFirst().map(MatchResult::group);
        if (failure.isPresent()) {
            return Mark.fail(subject + " printed '" + failure.get().strip() + "'");
        } else if (status.fate() == CommandStatus.Fate.NOT_STARTED) {
            return Mark.fail("the shell could not run " + program + "; is it on the disk (UPROGS in the Makefile)?");
        } else if (success.isEmpty()) {
            return Mark.fail(subject + " ended without saying that all tests passed");
        } else if (status.fate() == CommandStatus.Fate.KILLED || status.fate() == CommandStatus.Fate.UNFINISHED) {
            return Mark.fail(owner.possessive + " " + status.sentence());
        }
        return PASSED_TEST.matcher(output).find()
                ? Mark.pass(subject + " printed " + success.get())
                : Mark.fail(subject + " ran no test");
    }
}
