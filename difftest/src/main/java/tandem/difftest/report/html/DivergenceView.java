package tandem.difftest.report.html;

import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.io.Text;
import tandem.difftest.report.text.BacktraceText;
import tandem.difftest.report.text.DifferingBits;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.ValuePair;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;

/** A divergence, as the template takes it. */
record DivergenceView(Divergence divergence, DivergenceContext context) {
    /** Two values, of which the reference's may be unknown. */
    record Pair(String name, String standing, List<Digits> reference, List<Digits> actual) {}

    /** Part of a number. */
    record Digits(String text, boolean differs) {}

    record Panel(String title, List<Pair> pairs) {}

    record Ran(String index, int hart, CodeLocation place, String text, String result, boolean isMarked) {}

    record Entry(int level, int index, String location, String pte, String flags) {}

    record Walk(String address, String satp, List<Entry> entries) {}

    Pair difference() {
        Divergence.Difference difference = divergence.difference();
        return pair(
                difference.field(),
                ValuePair.Standing.DIFFERENT,
                OptionalLong.of(difference.reference()),
                difference.actual());
    }

    /** The line that the instruction came from, if that is known. */
    List<String> source() {
        return divergence.place().source().isEmpty() ? List.of() : List.of(BacktraceText.of(divergence.place()));
    }

    String remark() {
        Divergence.Difference difference = divergence.difference();
        String bits = difference.isDigest() ? "" : "They differ in " + DifferingBits.differing(difference) + ". ";
        return bits + difference.remark();
    }

    List<Panel> panels() {
        return Stream.of(
                        panel("Registers", ValuePair.Group.REGISTER),
                        panel("The instruction", ValuePair.Group.INSTRUCTION),
                        panel("The trap", ValuePair.Group.TRAP),
                        panel("CSRs", ValuePair.Group.CSR))
                .filter(panel -> !panel.pairs.isEmpty())
                .toList();
    }

    private Panel panel(String title, ValuePair.Group group) {
        return new Panel(
                title,
                context.sides().stream()
                        .filter(sides -> sides.group() == group)
                        .map(sides -> pair(sides.name(), sides.standing(), sides.reference(), sides.actual()))
                        .toList());
    }

    private static Pair pair(String name, ValuePair.Standing standing, OptionalLong reference, long actual) {
        long differing = standing == ValuePair.Standing.DIFFERENT ? reference.orElseThrow() ^ actual : 0;
        List<Digits> theirs = reference.isPresent()
                ? digits(reference.getAsLong(), differing)
                : List.of(new Digits(
                        standing == ValuePair.Standing.MATCHED_EARLIER ? "matched earlier" : "not known", false));
        return new Pair(name, standing.name().toLowerCase(Locale.ROOT), theirs, digits(actual, differing));
    }

    private static List<Digits> digits(long value, long differing) {
        String text = Hex.padded(value);
        String mask = Hex.padded(differing).replace('x', '0');
        return Pattern.compile("0+|[^0]+")
                .matcher(mask)
                .results()
                .map(run -> new Digits(text.substring(run.start(), run.end()), mask.charAt(run.start()) != '0'))
                .toList();
    }

    List<Ran> instructions() {
        return context.instructions().stream()
                .map(each -> ran(each, each.index() == divergence.index()))
                .toList();
    }

    static Ran ran(DivergenceContext.Executed each, boolean isMarked) {
        return new Ran(
                Text.count(each.index()),
                each.hart(),
                each.place(),
                Disassembler.text(each.bits(), each.place().pc()),
                each.rd() == 0 ? "" : Register.name(each.rd()) + " = " + Hex.of(each.result()),
                isMarked);
    }

    List<Walk> walks() {
        return context.walk().stream()
                .map(walk -> new Walk(
                        Hex.of(walk.address()),
                        Hex.of(walk.satp()),
                        walk.entries().stream()
                                .map(entry -> new Entry(
                                        entry.level(),
                                        Paging.index(walk.address(), entry.level()),
                                        Hex.of(entry.location()),
                                        Hex.padded(entry.pte()),
                                        Pte.flags(entry.pte())))
                                .toList()))
                .toList();
    }
}
