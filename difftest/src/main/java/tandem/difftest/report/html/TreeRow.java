package tandem.difftest.report.html;

import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import tandem.difftest.investigate.inspect.PageTableRow;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Pte;

/**
 * A row of a page table's tree, as the template takes it.
 *
 * @param arrival which of its table's lazy pages brought it, from 1, or 0 if none did
 */
record TreeRow(PageTableRow mapping, int arrival, String note) {
    static final Comparator<TreeRow> TREE_ORDER = Comparator.<TreeRow, Long>comparing(
                    row -> row.mapping.first().address(), Long::compareUnsigned)
            .thenComparingInt(row -> row.mapping.depth());

    private static final int MOST = 300;

    /** The start of a tree. If that is not all, its last row says so. */
    static List<TreeRow> of(List<PageTableRow> tree) {
        String cut = Text.count(tree.size() - MOST, "more row") + " left out; 'tandem show' prints them";
        return IntStream.range(0, Math.min(tree.size(), MOST))
                .mapToObj(i -> new TreeRow(tree.get(i), 0, i == MOST - 1 && tree.size() > MOST ? cut : ""))
                .toList();
    }

    boolean isLazy() {
        return arrival > 0;
    }

    String address() {
        return Hex.of(mapping.first().address());
    }

    String location() {
        return Hex.of(mapping.first().location());
    }

    String flags() {
        return Pte.flags(mapping.first().pte());
    }
}
