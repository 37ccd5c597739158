package tandem.difftest.fuzz.targets.race;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.kernel.Callers;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** The racing processes: which hart runs which, and how far each has come. */
final class RacingProcesses {
    static final int NOBODY = -1;

    private static final int SAVED_WORDS = 40;

    private final Machine machine;
    private final Callers callers;
    private final long[] satps = new long[RaceProgram.MOST_PROCESSES];
    private final int[] operations = new int[RaceProgram.MOST_PROCESSES];

    /** By the top of the kernel stack. */
    private final Map<Long, Integer> owners = new HashMap<>();

    RacingProcesses(CodeLocator locator) {
        this.machine = locator.machine();
        this.callers = new Callers(locator.kernel());
    }

    void clear() {
        Arrays.fill(satps, 0);
        owners.clear();
    }

    /** For a hart in that process. Its trapframe has the top of its kernel stack, in a word of the kernel's choice. */
    void enrol(int process, Hart hart) {
        satps[process] = hart.csr(Csr.SATP);
        operations[process] = NOBODY;
        long frame = PageWalk.of(machine.ram(), satps[process], KernelDescription.TRAPFRAME)
                .physical()
                .orElse(0);
        for (int word = 0; word < SAVED_WORDS && machine.ram().contains(frame, Paging.PAGE_SIZE); word++) {
            long value = machine.ram().readLong(frame + (long) word * Long.BYTES);
            if (value >= Board.RAM && value % Paging.PAGE_SIZE == 0) {
                owners.put(value, process);
            }
        }
    }

    void rewind() {
        Arrays.fill(operations, NOBODY);
    }

    void began(int process, int operation) {
        operations[process] = operation;
    }

    int operationOf(int process) {
        return operations[process];
    }

    int on(Hart hart) {
        for (int process = 0; process < satps.length; process++) {
            if (satps[process] == hart.csr(Csr.SATP)) {
                return process;
            }
        }
        return owners.getOrDefault(Paging.pageOf(hart.register(Register.SP) - 1) + Paging.PAGE_SIZE, NOBODY);
    }

    Optional<Hart> hartOf(int process) {
        return machine.harts().stream().filter(hart -> on(hart) == process).findFirst();
    }

    Schedule.Point pointOf(int process, Hart hart) {
        return new Schedule.Point(process, operations[process], hart.pc(), callers.of(hart));
    }
}
