package tandem.difftest.html;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import tandem.difftest.guest.Monitor;
import tandem.difftest.inspect.HartState;
import tandem.difftest.inspect.Mapping;
import tandem.difftest.verdict.Scene;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/** Gathers what a page shows of a run beyond its outcome. It works at traps only, and in bounded memory. */
final class Chronicle {
    /** Of the page tables that fault, this many of the latest are kept, and as many of the busiest before them. */
    static final int KEPT_SPACES = 6;

    private final Monitor monitor;
    private final TrapTimeline timeline = new TrapTimeline();
    private final List<Space> spaces = new ArrayList<>();
    private long droppedSpaces;

    /** What remains after a run. It does not keep the machine alive. */
    record Story(
            List<TrapTimeline.Lane> lanes,
            List<Scene.Taken> lastTraps,
            List<Space.Summary> spaces,
            long droppedSpaces,
            List<FinalHart> harts) {
        static final Story NONE = new Story(List.of(), List.of(), List.of(), 0, List.of());
    }

    record FinalHart(HartState state, List<TreeRow> rows) {}

    Chronicle(Monitor monitor) {
        this.monitor = monitor;
        monitor.machine().onTrap((hart, from, trap) -> trapped(hart, trap));
    }

    private void trapped(Hart hart, Trap trap) {
        timeline.add(hart.lastTrapIndex(), trap.cause());
        spaces.forEach(Space::look);
        if (trap.isPageFault()) {
            spaceOf(hart).faulted(hart.lastTrapIndex(), trap);
        }
    }

    private Space spaceOf(Hart hart) {
        long satp = hart.csr(Csr.SATP);
        for (Space space : spaces) {
            if (space.isSelectedBy(satp)) {
                return space;
            }
        }
        if (spaces.size() == 2 * KEPT_SPACES) {
            spaces.remove(Collections.min(spaces.subList(0, KEPT_SPACES + 1), Comparator.comparingLong(Space::faults)));
            droppedSpaces++;
        }
        Space space = new Space(monitor.machine().ram(), satp, hart.lastTrapIndex());
        spaces.add(space);
        return space;
    }

    Story finish() {
        Machine machine = monitor.machine();
        spaces.forEach(Space::look);
        return new Story(
                timeline.lanes(machine.clock().instructions()),
                monitor.recentTraps(),
                spaces.stream().map(Space::summary).toList(),
                droppedSpaces,
                machine.harts().stream()
                        .map(hart -> new FinalHart(
                                HartState.of(hart, monitor.locator()),
                                TreeRow.of(Mapping.tree(machine.ram(), hart.csr(Csr.SATP)))))
                        .toList());
    }
}
