package tandem.difftest.report.html;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tandem.difftest.investigate.bisect.Origin;
import tandem.difftest.io.Text;
import tandem.difftest.report.text.BacktraceText;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Hex;

/** A run that came to an outcome, as the template takes it. A list of one or none stands for an optional part. */
record RunView(Outcome outcome, PageDataCollector.PageData data, List<Origin> origins) {
    private static final int CONSOLE_LINES = 200;

    record Fact(String name, String value) {}

    record Source(String subject, String how, List<DivergenceView.Ran> by) {}

    record TrapRow(String index, int hart, String cause, CodeLocation place, String tval) {}

    record Calls(String title, String text) {}

    record HartView(Backtrace backtrace, List<Fact> values, List<TreeRow> rows) {}

    String instructions() {
        return Text.count(outcome.instructions());
    }

    List<Fact> facts() {
        List<Fact> facts = new ArrayList<>();
        facts.add(new Fact("instructions", instructions()));
        facts.add(new Fact("traps", total(outcome.traps())));
        outcome.comparison().ifPresent(comparison -> {
            facts.add(new Fact("full states compared", Text.count(comparison.states())));
            facts.add(new Fact("PTEs of walks compared", Text.count(comparison.ptes())));
            facts.add(new Fact("checkpoints", Text.count(comparison.pageTableChecks() + comparison.ramChecks())));
            facts.add(new Fact("inputs taken", total(comparison.inputs())));
        });
        return facts;
    }

    private static String total(Map<?, Long> counts) {
        return Text.count(counts.values().stream().mapToLong(Long::longValue).sum());
    }

    String otherSide() {
        return outcome.referenceKind().toString();
    }

    List<DivergenceView> diverged() {
        return outcome.ending() instanceof Ending.Diverged diverged
                ? List.of(new DivergenceView(diverged.divergence(), diverged.context()))
                : List.of();
    }

    List<Calls> backtraces() {
        if (outcome.ending() instanceof Ending.Sanitized sanitized) {
            return sanitized.fault().stacks().stream()
                    .map(stack -> new Calls(stack.role(), BacktraceText.frames(stack.backtrace())))
                    .toList();
        }
        return endingBacktraces().stream()
                .map(each -> new Calls(
                        "Backtrace of hart %d, in %s mode".formatted(each.hart(), each.privilege()),
                        BacktraceText.frames(each)))
                .toList();
    }

    private List<Backtrace> endingBacktraces() {
        if (outcome.ending() instanceof Ending.Panicked panic) {
            return List.of(panic.backtrace());
        }
        return outcome.ending() instanceof Ending.Undecided undecided ? undecided.backtraces() : List.of();
    }

    List<Source> sources() {
        return origins.stream()
                .map(origin -> new Source(
                        origin.subject(),
                        origin.how(),
                        origin.instruction().stream()
                                .map(by -> DivergenceView.ran(by, false))
                                .toList()))
                .toList();
    }

    boolean hasSources() {
        return !origins.isEmpty();
    }

    boolean hasTraps() {
        return !data.lanes().isEmpty();
    }

    List<TrapRow> lastTraps() {
        return data.lastTraps().stream()
                .map(each -> new TrapRow(
                        Text.count(each.index()),
                        each.hart(),
                        Cause.describe(each.trap().cause()),
                        each.place(),
                        each.trap().tval() == 0
                                ? ""
                                : "tval " + Hex.of(each.trap().tval())))
                .toList();
    }

    String droppedSpaces() {
        return data.droppedSpaces() == 0 ? "" : Text.count(data.droppedSpaces(), "more page table");
    }

    List<HartView> harts() {
        return data.harts().stream()
                .map(hart -> new HartView(
                        hart.state().backtrace(),
                        Stream.of(hart.state().registers(), hart.state().csrs())
                                .flatMap(values -> values.entrySet().stream())
                                .map(value -> new Fact(value.getKey(), Hex.padded(value.getValue())))
                                .toList(),
                        hart.rows()))
                .toList();
    }

    String console() {
        return String.join("\n", Text.lastLines(outcome.console(), CONSOLE_LINES));
    }
}
