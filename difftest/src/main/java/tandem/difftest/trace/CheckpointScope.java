package tandem.difftest.trace;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PhysicalMemory;

/**
 * The part of RAM that a checkpoint covers: the page tables below some roots, or all of it where there are none.
 *
 * @param roots each one's address, plus the number of levels that it has more than Sv39
 */
public record CheckpointScope(List<Long> roots) {
    public static final CheckpointScope ALL_RAM = new CheckpointScope(List.of());

    /** The tables that these harts use. It is all of RAM if none of them pages. */
    public static CheckpointScope ofTables(List<Hart> harts) {
        return new CheckpointScope(harts.stream()
                .map(hart -> hart.csr(Csr.SATP))
                .filter(Paging::isEnabled)
                .map(satp -> Paging.root(satp) + Paging.topLevel(satp) - Paging.SV39_TOP_LEVEL)
                .distinct()
                .toList());
    }

    public boolean isAllRam() {
        return roots.isEmpty();
    }

    /** The address of each page. */
    public Collection<Long> pages(PhysicalMemory ram) {
        if (isAllRam()) {
            return LongStream.range(0, ram.size() / Paging.PAGE_SIZE)
                    .mapToObj(page -> ram.base() + page * Paging.PAGE_SIZE)
                    .toList();
        }
        Set<Long> tables = new LinkedHashSet<>();
        for (long root : roots) {
            int topLevel = Math.min(Paging.SV39_TOP_LEVEL + (int) (root & Paging.OFFSET_MASK), Paging.SV57_TOP_LEVEL);
            tables.addAll(new PageTable(ram, Paging.pageOf(root), topLevel).tables());
        }
        return tables;
    }
}
