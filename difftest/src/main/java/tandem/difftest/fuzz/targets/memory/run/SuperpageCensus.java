package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import java.util.stream.LongStream;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

/**
 * Finds superpages that never came back. Their allocator has no known name, so a second program takes all that it can
 * get, and the count is held to that on a fresh machine.
 */
final class SuperpageCensus {
    private static final long SUPERPAGE = Paging.span(1);

    /** Each step adds room for one. */
    static final Program PROGRAM = new Program(LongStream.rangeClosed(2, Program.LONGEST + 1)
            .mapToObj(step -> Operation.of(OperationKind.EAGER_BRK, Address.absolute(step * SUPERPAGE)))
            .toList());

    private final Memory ram;
    private int count;
    private boolean isOver;

    SuperpageCensus(Memory ram) {
        this.ram = ram;
    }

    /** The frames of the superpages in a process's table. */
    static List<Long> framesIn(Memory ram, long satp) {
        return new PageTable(ram, Paging.root(satp))
                .nodes().stream()
                        .filter(node -> node.level() == 1 && Pte.isLeaf(node.pte()) && Pte.has(node.pte(), Pte.USER))
                        .map(node -> Pte.address(node.pte()))
                        .toList();
    }

    /** Takes the events of {@link #PROGRAM}. It is over at the first step that gets no superpage. */
    void accept(AgentEvent event, long satp) {
        if (event.phase() == AgentEvent.Phase.RETURNED && !isOver) {
            int before = count;
            count = framesIn(ram, satp).size();
            isOver = count <= before;
        }
        isOver |= event.phase() == AgentEvent.Phase.ENDED;
    }

    boolean isOver() {
        return isOver;
    }

    int count() {
        return count;
    }
}
