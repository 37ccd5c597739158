package tandem.emulator.memory;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;

/** A whole tree, read without side effects. A table that is reached twice is entered once. */
public record PageTable(PhysicalMemory ram, long root, int topLevel) {
    /** One of Sv39. */
    public PageTable(PhysicalMemory ram, long root) {
        this(ram, root, Paging.SV39_TOP_LEVEL);
    }

    /** The one that this value of satp selects, which must enable paging. */
    public static PageTable of(PhysicalMemory ram, long satp) {
        return new PageTable(ram, Paging.root(satp), Paging.topLevel(satp));
    }

    private static final ByteBuffer ZEROS = ByteBuffer.allocate(Paging.PAGE_SIZE);

    /** A valid entry, and the first virtual address that it covers. */
    public record Node(int level, int index, long address, long location, long pte) {}

    /** Every valid entry, each followed by those below it. */
    public List<Node> nodes() {
        List<Node> nodes = new ArrayList<>();
        collectNodes(root, topLevel, 0, new HashSet<>(), nodes);
        return nodes;
    }

    /** The physical address of every table, the root first. */
    public Set<Long> tables() {
        Set<Long> tables = new LinkedHashSet<>();
        collectTables(root, topLevel, tables);
        return tables;
    }

    private void collectNodes(long table, int level, long start, Set<Long> seen, List<Node> nodes) {
        if (level < 0 || !ram.contains(table, Paging.PAGE_SIZE) || !seen.add(table)) {
            return;
        }
        for (int index = nextUsed(table, 0); index < Paging.ENTRIES; index = nextUsed(table, index + 1)) {
            long location = table + 8L * index;
            long pte = ram.readLong(location);
            if (Pte.isValid(pte)) {
                long address = Paging.canonical(start + index * Paging.span(level), topLevel);
                nodes.add(new Node(level, index, address, location, pte));
                if (!Pte.isLeaf(pte)) {
                    collectNodes(Pte.address(pte), level - 1, address, seen, nodes);
                }
            }
        }
    }

    private void collectTables(long table, int level, Set<Long> tables) {
        if (!ram.contains(table, Paging.PAGE_SIZE) || !tables.add(table) || level == 0) {
            return;
        }
        for (int index = nextUsed(table, 0); index < Paging.ENTRIES; index = nextUsed(table, index + 1)) {
            long pte = ram.readLong(table + 8L * index);
            if (Pte.isBranch(pte)) {
                collectTables(Pte.address(pte), level - 1, tables);
            }
        }
    }

    /** The first index from there on whose entry is not zero. Most tables are nearly empty. */
    private int nextUsed(long table, int from) {
        int bytes = Long.BYTES * (Paging.ENTRIES - from);
        if (bytes == 0 || ram.readLong(table + 8L * from) != 0) {
            return from;
        }
        int skipped = ram.page(table).position(Long.BYTES * from).mismatch(ZEROS);
        return from + (skipped < 0 ? bytes : skipped) / Long.BYTES;
    }
}
