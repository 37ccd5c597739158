package tandem.difftest.report.text;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.ComparisonSummary;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.ReferenceKind;

/** An outcome for a person at a terminal. */
public final class TextReport {
    private TextReport() {}

    public static String of(Outcome outcome) {
        StringBuilder text = new StringBuilder();
        Ending ending = outcome.ending();
        if (ending instanceof Ending.Diverged diverged) {
            text.append(DivergenceText.of(diverged, outcome.referenceKind(), outcome.console()))
                    .append(outcome.notes().isEmpty() ? "" : "\n");
        } else {
            text.append(label(outcome)).append(": ").append(outcome.headline()).append('\n');
            text.append(BacktraceText.of(
                    ending instanceof Ending.Panicked panic
                            ? List.of(panic.backtrace())
                            : ending instanceof Ending.Undecided undecided ? undecided.backtraces() : List.of()));
            if (ending instanceof Ending.Sanitized sanitized) {
                text.append(BacktraceText.of(sanitized.fault()));
            } else if (outcome.instructions() > 0) {
                outcome.comparison().ifPresent(comparison -> text.append(summary(outcome, comparison)));
            }
        }
        return text + commands(outcome) + notes(outcome);
    }

    /** For a run that a person has ended. Nothing was checked, so it is not called a pass. */
    public static String ofQuitting(Outcome outcome) {
        return "STOPPED: " + outcome.headline() + "\n" + notes(outcome);
    }

    private static String notes(Outcome outcome) {
        return outcome.notes().stream().map(note -> Text.printable(note) + "\n").collect(Collectors.joining());
    }

    private static String label(Outcome outcome) {
        if (outcome.ending() instanceof Ending.Panicked) {
            return "PANIC";
        }
        return isPassDespiteCommand(outcome) ? "FINISHED" : outcome.verdict().name();
    }

    /** Without {@code --check-status} a failed command leaves the verdict alone, but it is not called a pass. */
    private static boolean isPassDespiteCommand(Outcome outcome) {
        return outcome.ending() instanceof Ending.Finished
                && outcome.failedCommand().isPresent();
    }

    private static String commands(Outcome outcome) {
        Table table = new Table();
        outcome.commands().forEach(command -> table.row(command.sentence()));
        boolean isInHeadline =
                outcome.commands().size() == 1 && outcome.failedCommand().isPresent();
        return (isInHeadline
                                || outcome.commands().isEmpty()
                                || outcome.divergence().isPresent()
                        ? ""
                        : table.toString())
                + (isPassDespiteCommand(outcome)
                        ? "The exit code is 0 all the same. Add --check-status to make a failed command exit with 1.\n"
                        : "");
    }

    private static Table summary(Outcome outcome, ComparisonSummary comparison) {
        Table table = new Table();
        if (comparison.kind() == ReferenceKind.OTHER_EMULATOR) {
            table.row("read", comparison.reference());
        }
        return table.row(
                        "compared",
                        Text.count(outcome.instructions(), "instruction") + ", "
                                + Text.count(comparison.states(), "full state") + ", "
                                + Text.count(comparison.ptes(), "PTE") + " of page walks")
                .row(
                        "checkpoints",
                        Text.count(comparison.pageTableChecks()) + " of the live page tables, "
                                + Text.count(comparison.ramChecks()) + " of all RAM")
                .row(
                        "devices",
                        Text.count(comparison.devices().reads(), "read") + ", "
                                + Text.count(comparison.devices().consoleBytes(), "console byte") + ", "
                                + Text.count(comparison.devices().diskSectors(), "disk sector"))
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
