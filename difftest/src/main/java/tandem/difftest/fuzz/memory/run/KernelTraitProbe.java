package tandem.difftest.fuzz.memory.run;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.fuzz.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.memory.program.Address;
import tandem.difftest.fuzz.memory.program.Operation;
import tandem.difftest.fuzz.memory.program.OperationKind;
import tandem.difftest.fuzz.memory.program.Program;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Sv39;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

/** Learns a kernel's traits from the page tables of one small program. It holds up if the kernel fails that program. */
final class KernelTraitProbe implements KernelHooks.Listener {
    private static final long PAGES = 16;
    static final Program PROGRAM = Program.of(
            Operation.sbrk(PAGES * Address.PAGE),
            Operation.of(OperationKind.STORE, Address.heap(0), 1),
            Operation.fork(List.of(), List.of()));

    private final Memory ram;
    private final AgentEvent started;
    private final long heapLimit;
    private final boolean tracksFrames;
    private Set<Long> parentsFrames = Set.of();
    private boolean isEager;
    private boolean copiesOnWrite;

    KernelTraitProbe(Memory ram, AgentEvent started, long satp, boolean tracksFrames) {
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
    public void told(AgentEvent event, long satp) {
        if (event.phase() == AgentEvent.Phase.MOVED) {
            isEager = leaves(satp)
                            .filter(node -> node.address() >= started.first() && node.address() < heapLimit)
                            .count()
                    >= PAGES;
        } else if (event.phase() == AgentEvent.Phase.BEGAN) {
            parentsFrames = userEntries(satp).map(Pte::address).collect(Collectors.toSet());
        } else if (event.phase() == AgentEvent.Phase.FORKED) {
            List<Long> shared = userEntries(satp)
                    .filter(pte -> parentsFrames.contains(Pte.address(pte)))
                    .toList();
            copiesOnWrite = !shared.isEmpty() && shared.stream().noneMatch(pte -> Pte.has(pte, Pte.WRITE));
        }
    }

    KernelTraits traits() {
        return new KernelTraits(
                isEager, copiesOnWrite, heapLimit, new ProcessLayout(started.second(), started.first()), tracksFrames);
    }
}
