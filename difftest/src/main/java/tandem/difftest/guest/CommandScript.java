package tandem.difftest.guest;

import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Machine;

/** Types each command when the shell next waits for a line, and is done when it waits after the last. */
public final class CommandScript implements ConsoleInput {
    /** xv6's shell reads lines into 100 bytes, with the newline and a NUL. */
    public static final int LONGEST_COMMAND = 98;

    private static final int LONGEST_BUSYBOX_COMMAND = 1022;

    /** How much of a refused command its error shows. */
    private static final int QUOTED = 120;

    private final Shell shell;
    private final Consumer<String> onLine;
    private Iterator<String> commands;
    private byte[] line = new byte[0];
    private int typed;

    public CommandScript(GuestMonitor monitor, Iterator<String> commands) {
        this(monitor, commands, command -> {});
    }

    /** {@code onLine} is told of each command before its first key is typed. */
    CommandScript(GuestMonitor monitor, Iterator<String> commands, Consumer<String> onLine) {
        this.onLine = onLine;
        this.commands = commands;
        this.shell = monitor.guest().boot().isPresent()
                ? new ConsolePrompt(
                        monitor.machine(), monitor.console(), monitor.guest().prompts())
                : new PromptWatch(
                        monitor.machine(), monitor.console(), monitor.guest().prompts(), monitor::isReplaying);
    }

    /** For a guest with no prompts of the user's. */
    public CommandScript(Machine machine, Iterator<String> commands) {
        TailBuffer console = new TailBuffer(1 << 20);
        machine.uart().onOutput(console::write);
        this.commands = commands;
        this.onLine = command -> {};
        this.shell = new PromptWatch(machine, console, List.of(), () -> false);
    }

    /** Refuses commands that xv6's shell would not read as one line each. */
    public static List<String> checked(List<String> commands) {
        return checked(commands, "xv6's shell", LONGEST_COMMAND);
    }

    /** The same for this guest's shell. */
    public static List<String> checked(List<String> commands, Guest guest) {
        return guest.boot().isPresent()
                ? checked(commands, "busybox's shell", LONGEST_BUSYBOX_COMMAND)
                : checked(commands);
    }

    private static List<String> checked(List<String> commands, String shell, int longest) {
        for (String command : commands) {
            String start = command.length() > QUOTED ? command.substring(0, QUOTED) + "..." : command;
            if (command.chars().anyMatch(c -> c < ' ' && c != '\t')) {
                throw new BadInputException("a command must be one line without control characters: " + start);
            }
            if (command.getBytes(StandardCharsets.UTF_8).length > longest) {
                throw new BadInputException(shell + " reads at most " + longest + " bytes a line: " + start);
            }
        }
        return commands;
    }

    Shell shell() {
        return shell;
    }

    /** Gives a script that is done more to type. */
    public void continueWith(Iterator<String> more) {
        commands = more;
    }

    /** What the console has shown since it echoed the last command, with the prompt after it. */
    public String outputOfLastCommand() {
        return shell.output();
    }

    @Override
    public OptionalInt nextKey() {
        if (shell.isWaiting() && commands.hasNext()) {
            String command = commands.next();
            onLine.accept(command);
            line = (command + "\n").getBytes(StandardCharsets.UTF_8);
            typed = 0;
            shell.lineBegins(line.length);
        }
        if (typed == line.length) {
            return OptionalInt.empty();
        }
        shell.keyTyped();
        return OptionalInt.of(line[typed++] & 0xff);
    }

    @Override
    public boolean isDone() {
        return shell.isWaiting() && !commands.hasNext();
    }

    /** A program with no shell meets the goal by reporting its own end. */
    @Override
    public Optional<String> shortfall(Ending ending) {
        boolean isStillBooting = line.length == 0 && !shell.isWaiting();
        if (isStillBooting && ending instanceof Ending.Panicked) {
            return Optional.of("the run ended before the shell's first prompt");
        }
        return Optional.empty();
    }
}
