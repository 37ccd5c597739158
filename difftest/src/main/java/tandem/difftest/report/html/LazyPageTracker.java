package tandem.difftest.report.html;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import tandem.difftest.investigate.inspect.PageTableRow;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.PhysicalMemory;

/** One page table as it was at its first page fault, and the pages that later faults brought into it. */
final class LazyPageTracker {
    static final int KEPT_ARRIVALS = 128;

    private final PhysicalMemory ram;
    private final long satp;
    private final long firstFault;
    private final List<TreeRow> rows;

    /** A page that was mapped at first. Once it is not, the table has been freed, and its root may become another's. */
    private final Optional<PageTable.Node> anchor;

    /** A fault that waits for its page, with the level at which the walk found no entry. */
    private @Nullable Pending pending;

    /** The latest fault, unless it brought a page. */
    private @Nullable Trap unserved;

    private long faults;
    private int arrivals;
    private boolean isClosed;

    private record Pending(long index, Trap trap, int level) {}

    /** What the page shows. Only the first {@code shown} of the arrivals are among the rows. */
    record Summary(
            String satp,
            String firstFault,
            String faults,
            String arrivals,
            String unserved,
            int shown,
            boolean isCut,
            List<TreeRow> rows) {
        boolean hasArrivals() {
            return shown > 0;
        }
    }

    LazyPageTracker(PhysicalMemory ram, long satp, long firstFault) {
        List<PageTableRow> tree = PageTableRow.tree(ram, satp);
        this.ram = ram;
        this.satp = satp;
        this.firstFault = firstFault;
        this.rows = new ArrayList<>(TreeRow.of(tree));
        this.anchor = tree.stream()
                .filter(PageTableRow::isLeaf)
                .map(PageTableRow::first)
                .findFirst();
    }

    boolean isSelectedBy(long other) {
        return !isClosed && satp == other;
    }

    long faults() {
        return faults;
    }

    void faulted(long index, Trap trap) {
        faults++;
        unserved = trap;
        List<PageWalk.Entry> walk = PageWalk.of(ram, satp, trap.tval()).entries();
        pending = walk.stream()
                .filter(entry -> !Pte.isValid(entry.pte()))
                .map(entry -> new Pending(index, trap, entry.level()))
                .findFirst()
                .orElse(null);
    }

    /** Called at every trap. A process cannot give a page back without one, so no arrival goes unseen. */
    void look() {
        isClosed = isClosed || !anchor.map(this::isStillMapped).orElse(true);
        Pending fault = pending;
        if (isClosed || fault == null) {
            return;
        }
        PageWalk walk = PageWalk.of(ram, satp, fault.trap.tval());
        if (walk.leaf().isPresent()) {
            pending = null;
            unserved = null;
            if (++arrivals <= KEPT_ARRIVALS) {
                walk.entries().stream()
                        .filter(entry -> entry.level() <= fault.level)
                        .forEach(entry -> rows.add(arrival(entry, fault)));
            }
        }
    }

    private boolean isStillMapped(PageTable.Node node) {
        return PageWalk.of(ram, satp, node.address()).physical().equals(OptionalLong.of(Pte.address(node.pte())));
    }

    private TreeRow arrival(PageWalk.Entry entry, Pending fault) {
        long address = fault.trap.tval() & -Paging.span(entry.level());
        PageTable.Node node = new PageTable.Node(
                entry.level(), Paging.index(address, entry.level()), address, entry.location(), entry.pte());
        String why = Cause.describe(fault.trap.cause()) + " at " + Text.count(fault.index);
        return new TreeRow(new PageTableRow(node, 1, Paging.topLevel(satp) - node.level()), arrivals, why);
    }

    Summary summary() {
        return new Summary(
                Hex.of(satp),
                Text.count(firstFault),
                Text.count(faults, "page fault"),
                Text.count(arrivals, "page"),
                unserved == null ? "" : Cause.describe(unserved.cause()) + " for " + Hex.of(unserved.tval()),
                Math.min(arrivals, KEPT_ARRIVALS),
                arrivals > KEPT_ARRIVALS,
                rows.stream().sorted(TreeRow.TREE_ORDER).toList());
    }
}
