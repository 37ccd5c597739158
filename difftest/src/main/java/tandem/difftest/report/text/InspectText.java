package tandem.difftest.report.text;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import tandem.difftest.investigate.inspect.HartState;
import tandem.difftest.investigate.inspect.MachineState;
import tandem.difftest.investigate.inspect.PageTableRow;
import tandem.difftest.investigate.inspect.TrapList;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.PageTable;

/** What was found at one place in a recording. */
public final class InspectText {
    private static final int COLUMNS = 3;

    private InspectText() {}

    public static String of(MachineState state) {
        HartState shown = state.harts().get(state.hart());
        return (state.index() == state.length()
                        ? "At the end, after " + Text.count(state.length(), "instruction") + "\n"
                        : "Before instruction " + Text.count(state.index()) + " of " + Text.count(state.length())
                                + "\n")
                + BacktraceText.of(
                        state.harts().stream().map(HartState::backtrace).toList())
                + section("Registers of hart " + state.hart(), columns(shown.registers()), "")
                + section("CSRs", columns(shown.csrs()), "")
                + section("The instructions before", DivergenceText.instructions(state.before(), -1), "there are none")
                + section("The code at the pc", listing(state.code()), "it is not mapped")
                + section("The page table", tree(state.pageTable()), "paging is off, or nothing is mapped");
    }

    /** One hart's place, registers and CSRs. */
    public static String registers(HartState hart) {
        return "Hart %d, in %s mode, pc %s\n"
                        .formatted(
                                hart.backtrace().hart(),
                                hart.backtrace().privilege(),
                                hart.place().address())
                + columns(hart.registers())
                + columns(hart.csrs());
    }

    /** The leaves of a page table, in the columns of QEMU's {@code info mem}. */
    public static String mappings(List<PageTableRow> tree) {
        if (tree.isEmpty()) {
            return "Paging is off, or nothing is mapped.\n";
        }
        StringBuilder text = new StringBuilder("%-16s %-16s %-16s attr\n".formatted("vaddr", "paddr", "size"));
        List<PageTableRow> leaves = tree.stream().filter(PageTableRow::isLeaf).toList();
        for (int next = 0; next < leaves.size(); ) {
            PageTable.Node first = leaves.get(next).first();
            long bytes = 0;
            while (next < leaves.size()
                    && leaves.get(next).first().address() == first.address() + bytes
                    && leaves.get(next).first().pte() == first.pte() + Pte.of(bytes, 0)) {
                bytes += leaves.get(next++).bytes();
            }
            String flags = Pte.flags(first.pte()).substring(1).toLowerCase(Locale.ROOT);
            text.append("%016x %016x %016x %s\n".formatted(first.address(), Pte.address(first.pte()), bytes, flags));
        }
        return text.toString();
    }

    public static String of(TrapList list) {
        return Text.count(list.traps().size(), "trap") + "\n" + DivergenceText.traps(list.traps())
                + (list.next().isPresent()
                        ? "There are more: go on with --at " + list.next().getAsLong() + ".\n"
                        : "");
    }

    private static String section(String title, Table table, String ifEmpty) {
        String rows = table.toString();
        return "\n" + title + "\n" + (rows.isEmpty() ? "  " + ifEmpty + "\n" : rows);
    }

    private static Table columns(Map<String, Long> values) {
        List<String> cells = values.entrySet().stream()
                .flatMap(entry -> Stream.of(entry.getKey(), Hex.padded(entry.getValue())))
                .toList();
        Table table = new Table();
        for (int from = 0; from < cells.size(); from += 2 * COLUMNS) {
            table.row(cells.subList(from, Math.min(cells.size(), from + 2 * COLUMNS))
                    .toArray());
        }
        return table;
    }

    private static Table listing(List<MachineState.Line> code) {
        Table table = new Table();
        for (MachineState.Line line : code) {
            table.row(
                    (line.equals(code.get(0)) ? "> " : "  ") + line.place().address(),
                    line.place().fileAndLine(),
                    Disassembler.text(line.bits(), line.place().pc()));
        }
        return table;
    }

    private static Table tree(List<PageTableRow> rows) {
        Table table = new Table();
        for (PageTableRow row : rows) {
            table.row(
                    "  ".repeat(row.depth()) + "[" + row.indexes() + "]",
                    Hex.padded(row.first().address()),
                    Pte.flags(row.first().pte()),
                    row.target(),
                    "PTE at " + Hex.of(row.first().location()));
        }
        return table;
    }
}
