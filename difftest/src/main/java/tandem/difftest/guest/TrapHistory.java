package tandem.difftest.guest;

import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.guest.source.CodeSample;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.Stateful;

/**
 * The registers with which code was left for a trap's handler. A backtrace needs them to go on beyond the handler, and
 * each kernel saves them in a place of its own.
 */
final class TrapHistory implements Stateful {
    private static final int KEPT = 256;

    private static final int ECALL_BYTES = 4;

    private final Memory ram;
    private final Symbols symbols;

    // Both have the latest last. The second is by satp.
    private final Map<Entry, Interrupted> inKernel = new LinkedHashMap<>();
    private final Map<Long, Interrupted> inProcesses = new LinkedHashMap<>();

    /** For each hart, the process that it left last. */
    private final CodeSample[] lastPrograms;

    /** The frame that was current, and the handler that was entered. */
    private record Entry(long frame, long handler) {}

    record Interrupted(Trap trap, CallState state) {}

    TrapHistory(Machine machine, Symbols symbols) {
        this.ram = machine.ram();
        this.symbols = symbols;
        this.lastPrograms = new CodeSample[machine.harts().size()];
        Arrays.fill(lastPrograms, CodeSample.NONE);
        machine.onTrap(this::trapped);
        machine.includeInSnapshots(this);
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        CallState state = CallState.of(hart, from, trap.epc(), ram);
        if (from == Privilege.USER) {
            lastPrograms[hart.id()] = state.program();
            keep(inProcesses, state.satp(), new Interrupted(trap, state));
        } else if (trap.isInterrupt() || functionAt(trap.epc()) != hart.pc()) {
            // A handler that faults, as on a full stack, must not hide the trap that it came to handle.
            keep(inKernel, new Entry(state.fp(), hart.pc()), new Interrupted(trap, state));
        }
    }

    private static <K> void keep(Map<K, Interrupted> traps, K key, Interrupted latest) {
        traps.remove(key);
        traps.put(key, latest);
        if (traps.size() > KEPT) {
            traps.remove(traps.keySet().iterator().next());
        }
    }

    private long functionAt(long pc) {
        return symbols.containing(pc).map(Symbols.Symbol::address).orElse(-1L);
    }

    CodeSample lastProgram(Hart hart) {
        return lastPrograms[hart.id()];
    }

    /** The trap from the kernel, if {@code pc} lies in its handler. A handler leaves the frame pointer as it is. */
    Optional<Interrupted> handledAt(long pc, long frame) {
        return Optional.ofNullable(inKernel.get(new Entry(frame, functionAt(pc))));
    }

    /** The trap of the process whose kernel stack starts here, which its trapframe says in one of its words. */
    Optional<Interrupted> servedOn(long stackTop) {
        return inProcesses.values().stream()
                .filter(each -> isSavedWith(each.state, stackTop))
                .reduce((earlier, later) -> later);
    }

    private boolean isSavedWith(CallState state, long stackTop) {
        long page = PageWalk.of(ram, state.satp(), KernelDescription.TRAPFRAME)
                .physical()
                .orElse(0);
        if (stackTop == 0 || !ram.contains(page, Paging.PAGE_SIZE)) {
            return false;
        }
        Set<Long> saved = new HashSet<>();
        for (int offset = 0; offset < Paging.PAGE_SIZE; offset += Long.BYTES) {
            saved.add(ram.readLong(page + offset));
        }
        // The page table may have gone to another process since.
        return saved.containsAll(List.of(stackTop, state.fp(), state.ra()))
                && (saved.contains(state.pc()) || saved.contains(state.pc() + ECALL_BYTES));
    }

    @Override
    public Runnable save() {
        Map<Entry, Interrupted> kernel = new LinkedHashMap<>(inKernel);
        Map<Long, Interrupted> processes = new LinkedHashMap<>(inProcesses);
        CodeSample[] programs = lastPrograms.clone();
        return () -> {
            inKernel.clear();
            inKernel.putAll(kernel);
            inProcesses.clear();
            inProcesses.putAll(processes);
            System.arraycopy(programs, 0, lastPrograms, 0, programs.length);
        };
    }
}
