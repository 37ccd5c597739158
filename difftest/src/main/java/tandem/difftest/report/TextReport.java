package tandem.difftest.report;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import tandem.difftest.io.Text;
import tandem.difftest.verdict.Backtrace;
import tandem.difftest.verdict.Comparison;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;

/** An outcome for a person at a terminal. */
public final class TextReport {
    private TextReport() {}

    public static String of(Outcome outcome) {
        StringBuilder text = new StringBuilder();
        Ending ending = outcome.ending();
        if (ending instanceof Ending.Diverged diverged) {
            text.append(DivergenceText.of(diverged, outcome.console()))
                    .append(outcome.notes().isEmpty() ? "" : "\n");
        } else {
            text.append(label(outcome)).append(": ").append(headline(outcome)).append('\n');
            text.append(backtraces(
                    ending instanceof Ending.Panicked panic
                            ? List.of(panic.backtrace())
                            : ending instanceof Ending.Undecided undecided ? undecided.backtraces() : List.of()));
            if (outcome.instructions() > 0) {
                outcome.comparison().ifPresent(comparison -> text.append(summary(outcome, comparison)));
            }
        }
        outcome.notes().forEach(note -> text.append(Text.printable(note)).append('\n'));
        return text.toString();
    }

    private static String label(Outcome outcome) {
        return outcome.ending() instanceof Ending.Panicked
                ? "PANIC"
                : outcome.verdict().name();
    }

    /** The outcome in one line, without its verdict. */
    public static String headline(Outcome outcome) {
        Ending ending = outcome.ending();
        String count = Text.count(outcome.instructions(), "instruction");
        String time = " in " + Text.decimal(outcome.elapsed().toMillis() / 1e3, 1) + " s";
        String work = outcome.comparison()
                .map(comparison -> "the emulator matched " + comparison.reference() + " on " + count + time)
                .orElse("the emulator ran " + count + time);
        if (ending instanceof Ending.Diverged diverged) {
            return DivergenceText.headline(diverged.divergence());
        } else if (ending instanceof Ending.Undecided undecided) {
            return Text.printable(undecided.reason());
        } else if (ending instanceof Ending.Failed failure) {
            return "the program reported through %s that test %d failed; %s"
                    .formatted(failure.channel(), failure.test(), Text.printable(work));
        } else if (ending instanceof Ending.Panicked panic) {
            String where = outcome.comparison().isPresent() ? " on both sides alike" : "";
            return Text.printable("the kernel panicked" + where + " with '" + panic.message() + "'; " + work);
        }
        return Text.printable(work);
    }

    public static String backtraces(List<Backtrace> backtraces) {
        StringBuilder text = new StringBuilder();
        for (Backtrace backtrace : backtraces) {
            text.append("  hart %d, in %s mode\n".formatted(backtrace.hart(), backtrace.privilege()));
            backtrace
                    .frames()
                    .forEach(frame -> text.append("    ")
                            .append(Text.printable(frame.toString()))
                            .append('\n'));
        }
        return text.toString();
    }

    private static Table summary(Outcome outcome, Comparison comparison) {
        return new Table()
                .row(
                        "compared",
                        Text.count(outcome.instructions(), "instruction") + ", "
                                + Text.count(comparison.states(), "full state") + ", "
                                + Text.count(comparison.ptes(), "PTE") + " of page walks")
                .row(
                        "checkpoints",
                        Text.count(comparison.pageTableChecks()) + " of the live page tables, "
                                + Text.count(comparison.ramChecks()) + " of all RAM")
                .row("traps", counts(outcome.traps()))
                .row("inputs taken", counts(comparison.inputs()));
    }

    private static String counts(Map<?, Long> counts) {
        String list = counts.entrySet().stream()
                .filter(entry -> entry.getValue() > 0)
                .map(entry -> Text.count(entry.getValue()) + " " + entry.getKey())
                .collect(Collectors.joining(", "));
        return list.isEmpty() ? "none" : list;
    }
}
