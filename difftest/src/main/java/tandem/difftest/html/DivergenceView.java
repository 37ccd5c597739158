package tandem.difftest.html;

import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.io.Text;
import tandem.difftest.report.Bits;
import tandem.difftest.verdict.Divergence;
import tandem.difftest.verdict.Place;
import tandem.difftest.verdict.Scene;
import tandem.difftest.verdict.Sides;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Sv39;

/** A divergence, as the template takes it. */
record DivergenceView(Divergence divergence, Scene scene) {
    /** Two values, of which the reference's may be unknown. */
    record Pair(String name, String standing, List<Digits> reference, List<Digits> actual) {}

    /** Part of a number. */
    record Digits(String text, boolean differs) {}

    record Panel(String title, List<Pair> pairs) {}

    record Ran(String index, int hart, Place place, String text, String result, boolean isMarked) {}

    record Entry(int level, int index, String location, String pte, String flags) {}

    record Walk(String address, String satp, List<Entry> entries) {}

    Pair difference() {
        Divergence.Difference difference = divergence.difference();
        return pair(
                difference.field(),
                Sides.Standing.DIFFERENT,
                OptionalLong.of(difference.reference()),
                difference.actual());
    }

    String remark() {
        Divergence.Difference difference = divergence.difference();
        String bits = difference.isDigest() ? "" : "They differ in " + Bits.differing(difference) + ". ";
        return bits + difference.remark();
    }

    List<Panel> panels() {
        return Stream.of(
                        panel("Registers", Sides.Group.REGISTER),
                        panel("The instruction", Sides.Group.INSTRUCTION),
                        panel("The trap", Sides.Group.TRAP),
                        panel("CSRs", Sides.Group.CSR))
                .filter(panel -> !panel.pairs.isEmpty())
                .toList();
    }

    private Panel panel(String title, Sides.Group group) {
        return new Panel(
                title,
                scene.sides().stream()
                        .filter(sides -> sides.group() == group)
                        .map(sides -> pair(sides.name(), sides.standing(), sides.reference(), sides.actual()))
                        .toList());
    }

    private static Pair pair(String name, Sides.Standing standing, OptionalLong reference, long actual) {
        long differing = standing == Sides.Standing.DIFFERENT ? reference.orElseThrow() ^ actual : 0;
        List<Digits> theirs = reference.isPresent()
                ? digits(reference.getAsLong(), differing)
                : List.of(new Digits(
                        standing == Sides.Standing.MATCHED_EARLIER ? "matched earlier" : "not known", false));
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
        return scene.instructions().stream()
                .map(each -> ran(each, each.index() == divergence.index()))
                .toList();
    }

    static Ran ran(Scene.Executed each, boolean isMarked) {
        return new Ran(
                Text.count(each.index()),
                each.hart(),
                each.place(),
                Disassembler.text(each.bits(), each.place().pc()),
                each.rd() == 0 ? "" : Register.name(each.rd()) + " = " + Hex.of(each.result()),
                isMarked);
    }

    List<Walk> walks() {
        return scene.walk().stream()
                .map(walk -> new Walk(
                        Hex.of(walk.address()),
                        Hex.of(walk.satp()),
                        walk.entries().stream()
                                .map(entry -> new Entry(
                                        entry.level(),
                                        Sv39.index(walk.address(), entry.level()),
                                        Hex.of(entry.location()),
                                        Hex.padded(entry.pte()),
                                        Pte.flags(entry.pte())))
                                .toList()))
                .toList();
    }
}
