package tandem.difftest.report.text;

import java.util.List;
import java.util.stream.Collectors;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** Backtraces, with a row for each call: its address, its line, and the text of that. */
public final class BacktraceText {
    private BacktraceText() {}

    public static String of(List<Backtrace> backtraces) {
        StringBuilder text = new StringBuilder();
        for (Backtrace backtrace : backtraces) {
            text.append("  hart %d, in %s mode\n".formatted(backtrace.hart(), backtrace.privilege()));
            text.append(frames(backtrace).indent(2));
        }
        return text.toString();
    }

    public static String of(KernelFault fault) {
        return fault.stacks().stream()
                .map(stack ->
                        "  " + stack.role() + "\n" + frames(stack.backtrace()).indent(2))
                .collect(Collectors.joining());
    }

    public static String of(CodeLocation place) {
        return addRows(new Table(), place).toString();
    }

    public static String frames(Backtrace backtrace) {
        Table table = new Table();
        for (Backtrace.Frame frame : backtrace.frames()) {
            frame.trap().ifPresent(trap -> table.row("-- " + describe(trap, frame.privilege()) + " --"));
            addRows(table, frame.place());
        }
        return table.toString();
    }

    /** An inlined function has no address of its own, and its row comes first, as that of a callee does. */
    private static Table addRows(Table table, CodeLocation place) {
        List<SourceLine> lines = place.source();
        for (int i = 0; i < lines.size(); i++) {
            SourceLine line = lines.get(i);
            table.row(i == lines.size() - 1 ? place.address() : "inlined " + line.function(), line, line.text());
        }
        return lines.isEmpty() ? table.row(place.address()) : table;
    }

    private static String describe(Trap trap, Privilege from) {
        return Cause.describe(trap.cause())
                + (trap.is(Cause.USER_ECALL) ? "" : " in " + from + " mode")
                + (trap.tval() == 0 ? "" : ", with tval " + Hex.of(trap.tval()));
    }
}
