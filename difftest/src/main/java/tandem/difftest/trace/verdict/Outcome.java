package tandem.difftest.trace.verdict;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.io.Text;

/**
 * The result of running a guest, alone or against a reference. The verdict of every run is worked out here.
 *
 * @param shortfall what the run left out of its {@link Goal}
 * @param traps how many there were of each cause, by its name
 * @param comparison absent when the emulator ran alone
 * @param commands those of the user's that were typed
 * @param notes what a reader should know in order to weigh the result
 */
public record Outcome(
        Ending ending,
        Optional<String> shortfall,
        long instructions,
        Duration elapsed,
        String console,
        Map<String, Long> traps,
        Optional<ComparisonSummary> comparison,
        List<CommandStatus> commands,
        List<String> notes) {

    /** A run that fell short of its goal cannot be called finished. */
    public Outcome {
        if (ending instanceof Ending.Finished && shortfall.isPresent()) {
            ending = new Ending.Undecided(Ending.Undecided.Kind.INCOMPLETE, shortfall.get());
        }
    }

    /**
     * A panic is a failure when the emulator runs alone. A comparison passes with a panic on both sides alike, unless
     * the panic kept the run from its goal.
     */
    public Verdict verdict() {
        if (ending instanceof Ending.Finished) {
            return Verdict.PASS;
        } else if (ending instanceof Ending.Panicked && comparison.isPresent()) {
            return shortfall.isEmpty() ? Verdict.PASS : Verdict.UNDECIDED;
        }
        return ending instanceof Ending.Undecided ? Verdict.UNDECIDED : Verdict.FAIL;
    }

    public Optional<Divergence> divergence() {
        return ending instanceof Ending.Diverged diverged ? Optional.of(diverged.divergence()) : Optional.empty();
    }

    /** Who the other side of a divergence is. */
    public ReferenceKind referenceKind() {
        return comparison.map(ComparisonSummary::kind).orElse(ReferenceKind.QEMU);
    }

    public Optional<CommandStatus> failedCommand() {
        return commands.stream().filter(CommandStatus::hasFailed).findFirst();
    }

    /** The outcome under {@code --check-status}, where a run passes only if its commands were seen to succeed. */
    public Outcome withStatusesChecked() {
        if (!(ending instanceof Ending.Finished)) {
            return this;
        } else if (failedCommand().isPresent()) {
            return withEnding(new Ending.CommandFailed(failedCommand().get()));
        }
        boolean hasAnyStatus =
                commands.stream().anyMatch(command -> command.status().isPresent());
        Optional<String> missing = commands.isEmpty()
                ? Optional.of("no command was typed, so there is no exit status to check")
                : commands.stream()
                        .filter(command -> command.fate() == CommandStatus.Fate.UNFINISHED || !hasAnyStatus)
                        .map(CommandStatus::sentence)
                        .findFirst();
        return new Outcome(ending, missing, instructions, elapsed, console, traps, comparison, commands, notes);
    }

    public Outcome withNotes(List<String> more) {
        List<String> all = Stream.concat(notes.stream(), more.stream()).toList();
        return new Outcome(ending, shortfall, instructions, elapsed, console, traps, comparison, commands, all);
    }

    public Outcome withEnding(Ending other) {
        return new Outcome(other, shortfall, instructions, elapsed, console, traps, comparison, commands, notes);
    }

    public Outcome withElapsed(Duration total) {
        return new Outcome(ending, shortfall, instructions, total, console, traps, comparison, commands, notes);
    }

    public Outcome withConsole(String part) {
        return new Outcome(ending, shortfall, instructions, elapsed, part, traps, comparison, commands, notes);
    }

    public Outcome withCommands(List<CommandStatus> typed) {
        return new Outcome(ending, shortfall, instructions, elapsed, console, traps, comparison, typed, notes);
    }

    /** The outcome in one line, without its verdict. */
    public String headline() {
        String count = Text.count(instructions, "instruction");
        String time = " in " + Text.decimal(elapsed.toMillis() / 1e3, 1) + " s";
        String work = comparison
                .map(compared -> compared.agreement() + " on " + count + time)
                .orElse("the emulator ran " + count + time);
        if (ending instanceof Ending.Diverged diverged) {
            return diverged.divergence().headline();
        } else if (ending instanceof Ending.Undecided undecided) {
            return Text.printable(undecided.reason());
        } else if (ending instanceof Ending.Sanitized sanitized) {
            return Text.printable(sanitized.fault().headline());
        } else if (ending instanceof Ending.Failed failure) {
            return "the program reported through %s that test %d failed; %s"
                    .formatted(failure.channel(), failure.test(), Text.printable(work));
        } else if (ending instanceof Ending.Panicked panic) {
            String where = comparison.isPresent() ? " on both sides alike" : "";
            String effect = shortfall
                    .filter(unused -> comparison.isPresent())
                    .map(missing -> ", and " + missing)
                    .orElse("");
            return Text.printable(
                    "the kernel panicked" + where + " with '" + panic.message() + "'" + effect + "; " + work);
        }
        return Text.printable(
                failedCommand().map(command -> command.sentence() + "; ").orElse("") + work);
    }
}
