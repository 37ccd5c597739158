package tandem.difftest.guest;

import java.util.List;
import java.util.regex.Pattern;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.io.Text;
import tandem.emulator.machine.Machine;

/**
 * Notices a shell waiting for a line by the console alone, where the system calls are not xv6's. Busybox follows its
 * prompt with a query for the cursor's place. Any other prompt must look like one, and stay last for a while.
 */
final class ConsolePrompt implements Shell {
    private static final long QUIET_NANOS = 500_000_000;
    private static final int TAIL_BYTES = 4096;
    private static final Pattern USUAL = Pattern.compile("[#$>] \\z");

    /** Lines of Linux's log, which may come after a prompt. */
    private static final Pattern LOG_LINES = Pattern.compile("(?:\\[ *\\d+\\.\\d+] .*+\r?\n){1,20}\\z");

    private final Machine machine;
    private final TailBuffer console;
    private final List<PromptPattern> given;
    private boolean isWaiting;
    private boolean hasNewOutput;
    private long outputNanos;
    private int untyped;
    private long echoEnd;

    ConsolePrompt(Machine machine, TailBuffer console, List<String> given) {
        this.machine = machine;
        this.console = console;
        this.given = given.stream().map(PromptPattern::ofText).toList();
        machine.uart().onOutput(this::shown);
    }

    private void shown(int character) {
        outputNanos = machine.clock().nanos();
        hasNewOutput = true;
        if (echoEnd < 0 && untyped == 0 && character == '\n') {
            echoEnd = console.total();
        } else if (character == 'n' && tail(Text.CURSOR_QUERY.length()).equals(Text.CURSOR_QUERY)) {
            isWaiting = true;
            machine.pause();
        }
    }

    @Override
    public boolean isWaiting() {
        if (!isWaiting && hasNewOutput && machine.clock().nanos() - outputNanos > QUIET_NANOS) {
            hasNewOutput = false;
            String text = LOG_LINES.matcher(tail(TAIL_BYTES)).replaceFirst("");
            isWaiting = USUAL.matcher(PromptPattern.lastLine(text)).find()
                    || given.stream().anyMatch(prompt -> prompt.ends(text));
        }
        return isWaiting;
    }

    private String tail(int bytes) {
        return echoEnd < 0 ? "" : console.since(Math.max(echoEnd, console.total() - bytes));
    }

    @Override
    public void lineBegins(int bytes) {
        isWaiting = false;
        untyped = bytes;
        echoEnd = -1;
    }

    @Override
    public void keyTyped() {
        untyped--;
    }

    @Override
    public String output() {
        return echoEnd < 0 ? "" : console.since(echoEnd);
    }
}
