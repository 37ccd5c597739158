package tandem.difftest.report.html;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.investigate.inspect.HartState;
import tandem.difftest.investigate.inspect.PageTableRow;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/** Gathers what a page shows of a run beyond its outcome. It works at traps only, and in bounded memory. */
final class PageDataCollector {
    /** Of the page tables that fault, this many of the latest are kept, and as many of the busiest before them. */
    static final int KEPT_SPACES = 6;

    private final GuestMonitor monitor;
    private final TrapTimeline timeline = new TrapTimeline();
    private final List<LazyPageTracker> spaces = new ArrayList<>();
    private long droppedSpaces;

    /** What remains after a run. It does not keep the machine alive. */
    record PageData(
            List<TrapTimeline.Lane> lanes,
            List<DivergenceContext.Taken> lastTraps,
            List<LazyPageTracker.Summary> spaces,
            long droppedSpaces,
            List<FinalHart> harts) {
        static final PageData NONE = new PageData(List.of(), List.of(), List.of(), 0, List.of());
    }

    record FinalHart(HartState state, List<TreeRow> rows) {}

    PageDataCollector(GuestMonitor monitor) {
        this.monitor = monitor;
        monitor.machine().onTrap((hart, from, trap) -> trapped(hart, trap));
    }

    private void trapped(Hart hart, Trap trap) {
        timeline.add(hart.lastTrapIndex(), trap.cause());
        spaces.forEach(LazyPageTracker::look);
        if (trap.isPageFault()) {
            spaceOf(hart).faulted(hart.lastTrapIndex(), trap);
        }
    }

    private LazyPageTracker spaceOf(Hart hart) {
        long satp = hart.csr(Csr.SATP);
        for (LazyPageTracker space : spaces) {
            if (space.isSelectedBy(satp)) {
                return space;
            }
        }
        if (spaces.size() == 2 * KEPT_SPACES) {
            spaces.remove(Collections.min(
                    spaces.subList(0, KEPT_SPACES + 1), Comparator.comparingLong(LazyPageTracker::faults)));
            droppedSpaces++;
        }
        LazyPageTracker space = new LazyPageTracker(monitor.machine().ram(), satp, hart.lastTrapIndex());
        spaces.add(space);
        return space;
    }

    PageData finish() {
        Machine machine = monitor.machine();
        spaces.forEach(LazyPageTracker::look);
        return new PageData(
                timeline.lanes(machine.clock().instructions()),
                monitor.recentTraps(),
                spaces.stream().map(LazyPageTracker::summary).toList(),
                droppedSpaces,
                machine.harts().stream()
                        .map(hart -> new FinalHart(
                                HartState.of(hart, monitor.locator()),
                                TreeRow.of(PageTableRow.tree(machine.ram(), hart.csr(Csr.SATP)))))
                        .toList());
    }
}
