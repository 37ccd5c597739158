package tandem.difftest.trace;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import tandem.emulator.isa.Sv39;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PhysicalMemory;

/** The part of RAM that a checkpoint covers: the page tables below some roots, or all of it where there are none. */
public record CheckpointScope(List<Long> roots) {
    public static final CheckpointScope ALL_RAM = new CheckpointScope(List.of());

    public boolean isAllRam() {
        return roots.isEmpty();
    }

    /** The address of each page. */
    public Collection<Long> pages(PhysicalMemory ram) {
        if (isAllRam()) {
            return LongStream.range(0, ram.size() / Sv39.PAGE_SIZE)
                    .mapToObj(page -> ram.base() + page * Sv39.PAGE_SIZE)
                    .toList();
        }
        Set<Long> tables = new LinkedHashSet<>();
        roots.forEach(root -> tables.addAll(new PageTable(ram, root).tables()));
        return tables;
    }
}
