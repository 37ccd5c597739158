package tandem.difftest.trace.verdict;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.io.Text;

/**
 * The result of running a guest, alone or against a reference.
 *
 * @param traps how many there were of each cause, by its name
 * @param comparison absent when the emulator ran alone
 * @param notes what a reader should know in order to weigh the result
 */
public record Outcome(
        Ending ending,
        long instructions,
        Duration elapsed,
        String console,
        Map<String, Long> traps,
        Optional<ComparisonSummary> comparison,
        List<String> notes) {

    /** A panic on both sides alike passes the comparison. With nothing to compare, it is a failure. */
    public Verdict verdict() {
        if (ending instanceof Ending.Undecided) {
            return Verdict.UNDECIDED;
        }
        boolean panickedAlone = ending instanceof Ending.Panicked && comparison.isEmpty();
        boolean isHarmless = ending instanceof Ending.Finished || ending instanceof Ending.Panicked;
        return isHarmless && !panickedAlone ? Verdict.PASS : Verdict.FAIL;
    }

    public Optional<Divergence> divergence() {
        return ending instanceof Ending.Diverged diverged ? Optional.of(diverged.divergence()) : Optional.empty();
    }

    public Outcome withNotes(List<String> more) {
        List<String> all = Stream.concat(notes.stream(), more.stream()).toList();
        return new Outcome(ending, instructions, elapsed, console, traps, comparison, all);
    }

    public Outcome withEnding(Ending other) {
        return new Outcome(other, instructions, elapsed, console, traps, comparison, notes);
    }

    public Outcome withElapsed(Duration total) {
        return new Outcome(ending, instructions, total, console, traps, comparison, notes);
    }

    /** The outcome in one line, without its verdict. */
    public String headline() {
        String count = Text.count(instructions, "instruction");
        String time = " in " + Text.decimal(elapsed.toMillis() / 1e3, 1) + " s";
        String work = comparison
                .map(compared -> "the emulator matched " + compared.reference() + " on " + count + time)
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
            return Text.printable("the kernel panicked" + where + " with '" + panic.message() + "'; " + work);
        }
        return Text.printable(work);
    }
}
