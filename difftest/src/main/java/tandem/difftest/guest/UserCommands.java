package tandem.difftest.guest;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.trace.verdict.CommandStatus;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;

/** The commands that a user has asked for. A run must type all of them, and tells how each one ended. */
public final class UserCommands implements ConsoleInput {
    private final List<String> required;
    private final CommandScript script;
    private final Optional<ExitStatusWatch> statuses;
    private final List<String> typed = new ArrayList<>();

    public UserCommands(GuestMonitor monitor, List<String> commands) {
        this(monitor, commands, commands.iterator(), true);
    }

    private UserCommands(
            GuestMonitor monitor, List<String> required, Iterator<String> commands, boolean watchesStatuses) {
        this.required = required;
        this.script = new CommandScript(monitor, commands, this::lineBegins);
        this.statuses = watchesStatuses && script.shell() instanceof PromptWatch shell
                ? Optional.of(new ExitStatusWatch(monitor.machine(), shell))
                : Optional.empty();
    }

    /** Commands that are not known beforehand, because they come through a pipe. */
    public static UserCommands arriving(GuestMonitor monitor, Iterator<String> commands) {
        return new UserCommands(monitor, List.of(), commands, true);
    }

    /** For a run that a debugger moves back and forth, in which exit statuses cannot be followed. */
    public static ConsoleInput withoutStatuses(GuestMonitor monitor, List<String> commands) {
        return new UserCommands(monitor, commands, commands.iterator(), false);
    }

    private void lineBegins(String command) {
        typed.add(command);
        statuses.ifPresent(watch -> watch.lineBegins(command));
    }

    @Override
    public OptionalInt nextKey() {
        return script.nextKey();
    }

    @Override
    public boolean isDone() {
        return script.isDone();
    }

    /** The last command may end the run, as one does that powers the machine off. */
    @Override
    public Optional<String> shortfall(Ending ending) {
        if (typed.size() < required.size()) {
            return Optional.of("the run ended before the command '" + required.get(typed.size()) + "' was typed");
        }
        return typed.isEmpty() ? script.shortfall(ending) : Optional.empty();
    }

    /** What the console has shown since it echoed the last command, with the prompt after it. */
    public String outputOfLastCommand() {
        return script.outputOfLastCommand();
    }

    /** One for each command that has been typed. */
    public List<CommandStatus> statuses() {
        return statuses.map(ExitStatusWatch::statuses)
                .orElseGet(() -> typed.stream()
                        .map(command -> new CommandStatus(command, CommandStatus.Fate.UNKNOWN))
                        .toList());
    }

    /** Adds how each command ended to the outcome of their run. */
    public Outcome addStatusesTo(Outcome outcome) {
        return outcome.withCommands(statuses());
    }
}
