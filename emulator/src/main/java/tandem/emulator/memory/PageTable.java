package tandem.emulator.memory;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Sv39;

/** A whole Sv39 tree, read without side effects. A table that is reached twice is entered once. */
public record PageTable(PhysicalMemory ram, long root) {
    /** A valid entry, and the first virtual address that it covers. */
    public record Node(int level, int index, long address, long location, long pte) {}

    /** Every valid entry, each followed by those below it. */
    public List<Node> nodes() {
        List<Node> nodes = new ArrayList<>();
        collectNodes(root, Sv39.TOP_LEVEL, 0, new HashSet<>(), nodes);
        return nodes;
    }

    /** The physical address of every table, the root first. */
    public Set<Long> tables() {
        Set<Long> tables = new LinkedHashSet<>();
        collectTables(root, Sv39.TOP_LEVEL, tables);
        return tables;
    }

    private void collectNodes(long table, int level, long start, Set<Long> seen, List<Node> nodes) {
        if (level < 0 || !ram.contains(table, Sv39.PAGE_SIZE) || !seen.add(table)) {
            return;
        }
        for (int index = 0; index < Sv39.ENTRIES; index++) {
            long location = table + 8L * index;
            long pte = ram.readLong(location);
            if (Pte.isValid(pte)) {
                long address = (start + index * Sv39.span(level)) << 25 >> 25;
                nodes.add(new Node(level, index, address, location, pte));
                if (!Pte.isLeaf(pte)) {
                    collectNodes(Pte.address(pte), level - 1, address, seen, nodes);
                }
            }
        }
    }

    private void collectTables(long table, int level, Set<Long> tables) {
        if (!ram.contains(table, Sv39.PAGE_SIZE) || !tables.add(table) || level == 0) {
            return;
        }
        for (int index = 0; index < Sv39.ENTRIES; index++) {
            long pte = ram.readLong(table + 8L * index);
            if (Pte.isBranch(pte)) {
                collectTables(Pte.address(pte), level - 1, tables);
            }
        }
    }
}
