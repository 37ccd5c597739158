package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;

/** A test program on the guest's own disk, which must run at least one test and say that all passed. */
final class TestSuiteCheck implements LabCheck {
    private static final Pattern FAILED_TEST = Pattern.compile("\\bFAILED\\b");
    private static final Pattern PASSED_TEST = Pattern.compile("(?im)\\bOK$");

    private final GuestMonitor monitor;
    private final String command;
    private final CommandScript script;

    TestSuiteCheck(GuestMonitor monitor, String command) {
        this.monitor = monitor;
        this.command = command;
        this.script = new CommandScript(monitor.machine(), List.of(command).iterator());
    }

    @Override
    public ConsoleInput input() {
        return script;
    }

    @Override
    public Mark mark() {
        String console = monitor.console().toString();
        String output = console.substring(Math.max(0, console.indexOf("$ " + command)));
        String program = command.split(" ", 2)[0];

        Optional<String> failure =
                output.lines().filter(line -> FAILED_TEST.matcher(line).find()).findFirst();
        if (failure.isPresent()) {
            return Mark.fail("'" + command + "' printed '" + failure.get().strip() + "'");
        } else if (output.contains("exec " + program + " failed") || output.contains("cannot run " + program)) {
            return Mark.fail("the shell could not run " + program + "; is it on the disk (UPROGS in the Makefile)?");
        } else if (!output.contains("ALL TESTS PASSED")) {
            return Mark.fail("'" + command + "' ended without printing ALL TESTS PASSED");
        }
        return PASSED_TEST.matcher(output).find()
                ? Mark.pass("'" + command + "' printed ALL TESTS PASSED")
                : Mark.fail("'" + command + "' ran no test");
    }
}
