package tandem.difftest.fuzz.run;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.fuzz.oracle.Event;
import tandem.difftest.fuzz.oracle.Layout;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.program.Address;
import tandem.difftest.fuzz.program.Kind;
import tandem.difftest.fuzz.program.Operation;
import tandem.difftest.fuzz.program.Program;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Sv39;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

/** Learns a kernel's traits from the page tables of one small program. It holds up if the kernel fails that program. */
final class Trial implements Tap.Listener {
    private static final long PAGES = 16;
    static final Program PROGRAM = Program.of(
            Operation.sbrk(PAGES * Address.PAGE),
            Operation.of(Kind.STORE, Address.heap(0), 1),
            Operation.fork(List.of(), List.of()));

    private final Memory ram;
    private final Event started;
    private final long heapLimit;
    private final boolean tracksFrames;
    private Set<Long> parentsFrames = Set.of();
    private boolean isEager;
    private boolean copiesOnWrite;

    Trial(Memory ram, Event started, long satp, boolean tracksFrames) {
        this.ram = ram;
        this.started = started;
        this.tracksFrames = tracksFrames;
        this.heapLimit = leaves(satp)
                .mapToLong(PageTable.Node::address)
                .filter(page -> page > started.first() + PAGES * Address.PAGE)
                .reduce(Address.TRAPFRAME, Math::min);
    }

    private Stream<PageTable.Node> leaves(long satp) {
        return new PageTable(ram, Sv39.root(satp)).nodes().stream().filter(node -> Pte.isLeaf(node.pte()));
    }

    private Stream<Long> userEntries(long satp) {
        return leaves(satp)
                .filter(node -> node.address() < heapLimit)
                .map(PageTable.Node::pte)
                .filter(pte -> Pte.has(pte, Pte.USER));
    }

    @Override
    public void told(Event event, long satp) {
        if (event.phase() == Event.Phase.MOVED) {
            isEager = leaves(satp)
                            .filter(node -> node.address() >= started.first() && node.address() < heapLimit)
                            .count()
                    >= PAGES;
        } else if (event.phase() == Event.Phase.BEGAN) {
            parentsFrames = userEntries(satp).map(Pte::address).collect(Collectors.toSet());
        } else if (event.phase() == Event.Phase.FORKED) {
            List<Long> shared = userEntries(satp)
                    .filter(pte -> parentsFrames.contains(Pte.address(pte)))
                    .toList();
            copiesOnWrite = !shared.isEmpty() && shared.stream().noneMatch(pte -> Pte.has(pte, Pte.WRITE));
        }
    }

    Traits traits() {
        return new Traits(
                isEager, copiesOnWrite, heapLimit, new Layout(started.second(), started.first()), tracksFrames);
    }
}
