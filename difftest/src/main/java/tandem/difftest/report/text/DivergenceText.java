package tandem.difftest.report.text;

import java.util.List;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.ReferenceKind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.PageWalk;

/** A divergence, with enough around it to act on without running again. */
public final class DivergenceText {
    private static final int CONSOLE_LINES = 8;

    private DivergenceText() {}

    static String of(Ending.Diverged ending, ReferenceKind reference, String console) {
        Divergence divergence = ending.divergence();
        DivergenceContext context = ending.context();
        StringBuilder text = new StringBuilder("FAIL: " + divergence.headline() + "\n\n");
        text.append(values(divergence.difference(), reference));
        if (!divergence.place().source().isEmpty()) {
            text.append("\nIn the source\n").append(BacktraceText.of(divergence.place()));
        }
        if (!context.instructions().isEmpty()) {
            text.append("\nThe last instructions, as Tandem ran them\n")
                    .append(instructions(context.instructions(), divergence.index()));
        }
        if (!context.traps().isEmpty()) {
            text.append("\nRecent traps\n").append(traps(context.traps()));
        }
        context.walk()
                .ifPresent(walk -> text.append("\nTandem's walk of %s, with satp %s\n%s"
                        .formatted(Hex.of(walk.address()), Hex.of(walk.satp()), walk(walk))));
        if (!console.isBlank()) {
            text.append("\nThe end of the console\n");
            Text.lastLines(Text.fromConsole(console), CONSOLE_LINES)
                    .forEach(
                            line -> text.append(("  | " + line).stripTrailing()).append('\n'));
        }
        return text.toString();
    }

    private static String values(Difference difference, ReferenceKind reference) {
        boolean isDigest = difference.isDigest();
        boolean isPte = difference.kind() == Divergence.Kind.PTE && !isDigest;
        Table table = new Table()
                .row(reference, Hex.padded(difference.reference()), isPte ? Pte.flags(difference.reference()) : "")
                .row("Tandem", Hex.padded(difference.actual()), isPte ? Pte.flags(difference.actual()) : "");
        if (!isDigest) {
            table.row("differing", DifferingBits.differing(difference));
        }
        return table + (difference.remark().isEmpty() ? "" : "  " + Text.printable(difference.remark()) + "\n");
    }

    /** A listing, with a mark at the instruction that has this index. */
    public static Table instructions(List<DivergenceContext.Executed> instructions, long marked) {
        Table table = new Table();
        for (DivergenceContext.Executed each : instructions) {
            table.row(
                    (each.index() == marked ? "> " : "  ") + Text.count(each.index()),
                    "hart " + each.hart(),
                    each.place().address(),
                    each.place().fileAndLine(),
                    String.format(Instruction.isCompressed(each.bits()) ? "%04x" : "%08x", each.bits()),
                    Disassembler.text(each.bits(), each.place().pc()),
                    each.rd() == 0 ? "" : Register.name(each.rd()) + " = " + Hex.of(each.result()));
        }
        return table;
    }

    public static Table traps(List<DivergenceContext.Taken> traps) {
        Table table = new Table();
        for (DivergenceContext.Taken each : traps) {
            table.row(
                    "  " + Text.count(each.index()),
                    "hart " + each.hart(),
                    Cause.describe(each.trap().cause()),
                    "at " + each.place().address(),
                    each.place().fileAndLine(),
                    each.trap().tval() == 0 ? "" : "tval " + Hex.of(each.trap().tval()));
        }
        return table;
    }

    public static Table walk(PageWalk walk) {
        Table table = new Table();
        for (PageWalk.Entry entry : walk.entries()) {
            long pte = entry.pte();
            table.row(
                    "  level " + entry.level(),
                    "entry " + Paging.index(walk.address(), entry.level()),
                    "at " + Hex.of(entry.location()),
                    Hex.padded(pte),
                    Pte.flags(pte),
                    Pte.isValid(pte)
                            ? (Pte.isLeaf(pte) ? "page " : "table ") + Hex.of(Pte.address(pte))
                            : "not mapped");
        }
        return table;
    }
}
