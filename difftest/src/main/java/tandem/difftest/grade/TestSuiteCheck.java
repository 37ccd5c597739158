package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;

/** A test program on the guest's own disk, which must run at least one test and say that all passed. */
final class TestSuiteCheck implements LabCheck {
    private static final Pattern FAILED_TEST =
            Pattern.compile("\\bFAILED\\b|^(?:mmap|pgtbl)test(?:: \\S* failed| failure):");

    /** A course's cowtest goes on to claim success when only a child has found something wrong. */
    private static final Pattern FAILED_COW_TEST = Pattern.compile("^(?:simple|three|file): (?!ok$)");

    private static final Pattern PASSED_TEST = Pattern.compile("(?im)\\bOK$");
    private static final Pattern ALL_PASSED = Pattern.compile("ALL (?:COW )?TESTS PASSED|all tests succeeded");

    private final String command;
    private final CommandScript script;

    TestSuiteCheck(GuestMonitor monitor, String command) {
        this.command = command;
        this.script = new CommandScript(monitor, List.of(command).iterator());
    }

    @Override
    public ConsoleInput input() {
        return script;
    }

    @Override
    public Mark mark() {
        return judge(command, script.outputOfLastCommand());
    }

    static Mark judge(String command, String output) {
        String program = command.split(" ", 2)[0];
        Optional<String> failure = output.lines()
                .filter(line -> FAILED_TEST.matcher(line).find()
                        || (program.equals("cowtest")
                                && FAILED_COW_TEST.matcher(line).find()))
                .findFirst();
        Optional<String> success =
                ALL_PASSED.matcher(output).results().findFirst().map(MatchResult::group);
        if (failure.isPresent()) {
            return Mark.fail("'" + command + "' printed '" + failure.get().strip() + "'");
        } else if (output.contains("exec " + program + " failed") || output.contains("cannot run " + program)) {
            return Mark.fail("the shell could not run " + program + "; is it on the disk (UPROGS in the Makefile)?");
        } else if (success.isEmpty()) {
            return Mark.fail("'" + command + "' ended without saying that all tests passed");
        }
        return PASSED_TEST.matcher(output).find()
                ? Mark.pass("'" + command + "' printed " + success.get())
                : Mark.fail("'" + command + "' ran no test");
    }
}
