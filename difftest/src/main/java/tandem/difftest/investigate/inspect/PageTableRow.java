package tandem.difftest.investigate.inspect;

import java.util.ArrayList;
import java.util.List;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PhysicalMemory;

/**
 * A row of a page table's tree: one entry, or a run of leaves with the same flags that map adjacent pages.
 *
 * @param depth how many tables lie above its own
 */
public record PageTableRow(PageTable.Node first, int entries, int depth) {
    /** The tree that this value of satp selects, each table before what it holds. It is empty while paging is off. */
    public static List<PageTableRow> tree(PhysicalMemory ram, long satp) {
        List<PageTableRow> rows = new ArrayList<>();
        if (Paging.isEnabled(satp)) {
            for (PageTable.Node node : PageTable.of(ram, satp).nodes()) {
                int last = rows.size() - 1;
                if (last >= 0 && rows.get(last).goesOnWith(node)) {
                    PageTableRow row = rows.get(last);
                    rows.set(last, new PageTableRow(row.first, row.entries + 1, row.depth));
                } else {
                    rows.add(new PageTableRow(node, 1, Paging.topLevel(satp) - node.level()));
                }
            }
        }
        return rows;
    }

    private boolean goesOnWith(PageTable.Node node) {
        return isLeaf()
                && node.index() == first.index() + entries
                && node.location() == first.location() + (long) Long.BYTES * entries
                && node.pte() == first.pte() + Pte.of(bytes(), 0);
    }

    public boolean isLeaf() {
        return Pte.isLeaf(first.pte());
    }

    /** How much of the address space it covers. */
    public long bytes() {
        return entries * Paging.span(first.level());
    }

    /** Such as "3" or "0..511". */
    public String indexes() {
        return first.index() + (entries == 1 ? "" : ".." + (first.index() + entries - 1));
    }

    /** Such as "table 0x80119000" or "12 KiB at 0x80118000". */
    public String target() {
        String address = Hex.of(Pte.address(first.pte()));
        if (!isLeaf()) {
            return "table " + address;
        }
        return (bytes() % Board.MIB == 0 ? bytes() / Board.MIB + " MiB" : bytes() / 1024 + " KiB") + " at " + address;
    }
}
