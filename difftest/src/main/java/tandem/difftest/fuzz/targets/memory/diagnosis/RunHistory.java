package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.guest.CodeLocator;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** One traced run of a program: who in the kernel wrote what, and what each operation had it call. */
final class RunHistory implements CallTracer.Listener {
    /** A second or two of tracing. What the kernel does after that is not seen. */
    private static final long MOST_INSTRUCTIONS = 25_000_000;

    final List<PteChange> pteChanges = new ArrayList<>();

    /** For each frame, the kernel's latest load from it, except of the allocator's link. */
    final Map<Long, TracedInstruction> loads = new HashMap<>();

    /** What sbrk did with the process's size: where each call first read it, and where it changed it. */
    final List<TracedInstruction> sizeReads = new ArrayList<>();

    final List<SizeChange> sizeChanges = new ArrayList<>();

    /** For each operation, the last store of each instruction that wrote to one of the kernel's variables. */
    final Map<Integer, Map<Long, TracedInstruction>> variableStores = new HashMap<>();

    /** The latest call of kalloc that returned null. */
    @Nullable
    TracedInstruction failedAllocation;

    /** The kernel's latest load of a valid leaf PTE. */
    @Nullable
    PteRead lastLeafRead;

    /** Of the process that sent the latest event. */
    long satp;

    /** Of every process that has sent an event, the latest last. */
    final Set<Long> allSatps = new LinkedHashSet<>();

    private final List<Entry> entries = new ArrayList<>();

    private final Machine machine;
    private final CallTracer calls;
    private final Map<Long, @Nullable TracedInstruction[]> stores = new HashMap<>();
    private final int studied;
    private final long kalloc;
    private final long kernelEnd;
    private int operation = Violation.NO_OPERATION;
    private long instructions;
    private int size;
    private boolean isInOperation;
    private boolean isMoving;
    private boolean hasReadSize;

    record PteChange(TracedInstruction instruction, long location, long before, long after) {}

    record SizeChange(TracedInstruction instruction, boolean grows) {}

    record PteRead(TracedInstruction instruction, long location) {}

    /** A system call or fault, and the operation that it was part of, if any. */
    private record Entry(Call handler, int operation) {}

    /** The steps of the operation with the {@code studied} index are kept even in a long run. */
    RunHistory(CodeLocator locator, int studied) {
        this.machine = locator.machine();
        this.calls = new CallTracer(locator.code(), this);
        this.studied = studied;
        this.kalloc = locator.kernel()
                .description()
                .kalloc()
                .map(Symbols.Symbol::address)
                .orElse(-1L);
        this.kernelEnd = locator.symbols().all().stream()
                .mapToLong(symbol -> symbol.address() + symbol.size())
                .filter(end -> machine.ram().contains(end, 1))
                .max()
                .orElse(Board.RAM);
    }

    Tracer tracer() {
        return calls;
    }

    boolean isFull() {
        return instructions > MOST_INSTRUCTIONS;
    }

    /** All system calls and faults, in order. */
    List<Call> entries() {
        return entries.stream().map(Entry::handler).toList();
    }

    /** Those of the operation with this index. */
    List<Call> entriesOf(int index) {
        return entries.stream()
                .filter(entry -> entry.operation == index && index != Violation.NO_OPERATION)
                .map(Entry::handler)
                .toList();
    }

    void told(AgentEvent event, long ofProcess) {
        satp = ofProcess;
        allSatps.remove(satp);
        allSatps.add(satp);
        switch (event.phase()) {
            case STARTED -> size = (int) event.first();
            case BEGAN -> {
                operation = event.index();
                isInOperation = true;
                if (operation == studied) {
                    calls.renewStepBudget();
                }
            }
            case RETURNED -> isInOperation = false;
            case MOVING -> {
                isMoving = size != 0;
                hasReadSize = false;
            }
            case MOVED -> {
                isMoving = false;
                size = (int) event.second();
            }
            default -> {}
        }
    }

    @Override
    public void entered(Call handler) {
        entries.add(new Entry(handler, isInOperation ? operation : Violation.NO_OPERATION));
    }

    @Override
    public void returned(Call call) {
        if (call.caller != null && call.entry == kalloc && call.result == 0) {
            failedAllocation = new TracedInstruction(call.site, call.caller, operation, instructions);
        }
    }

    @Override
    public void reached(Hart hart, Instruction i, @Nullable Call call) {
        if (++instructions > MOST_INSTRUCTIONS) {
            machine.trace(null);
        }
        boolean isStore = i.stores();
        if (!isStore && !i.loads()) {
            return;
        }
        long address = hart.register(i.rs1()) + i.immediate();
        long physical = hart.physical(address);
        boolean isOnStack =
                call != null && Long.compareUnsigned(address - hart.register(Register.SP), Paging.PAGE_SIZE) < 0;
        if (isOnStack || !machine.ram().contains(physical, i.size())) {
            return;
        } else if (call == null) {
            if (isStore) {
                noteStore(physical, null);
            }
            return;
        }
        TracedInstruction instruction = new TracedInstruction(hart.pc(), call, operation, instructions);
        long before = machine.ram().read(physical, i.size());
        if (isStore) {
            stored(instruction, physical, before, hart.register(i.rs2()), i.size());
        } else {
            loaded(instruction, physical, before);
        }
    }

    private void loaded(TracedInstruction instruction, long physical, long value) {
        if (physical >= kernelEnd && isPte(value) && Pte.isLeaf(value)) {
            lastLeafRead = new PteRead(instruction, physical);
        }
        if (physical >= kernelEnd && physical % Paging.PAGE_SIZE != 0) {
            loads.put(Paging.pageOf(physical), instruction);
        } else if (isMoving && !hasReadSize && (int) value == size) {
            hasReadSize = true;
            sizeReads.add(instruction);
        }
    }

    private void stored(TracedInstruction instruction, long physical, long before, long after, int width) {
        noteStore(physical, instruction);
        if (physical < kernelEnd) {
            if (isInOperation) {
                variableStores
                        .computeIfAbsent(operation, index -> new HashMap<>())
                        .put(instruction.pc(), instruction);
            }
            if (isMoving && (int) before == size && after != before) {
                sizeChanges.add(new SizeChange(instruction, after > before));
            }
            return;
        }
        for (Call call = instruction.call(); call != null && !call.writesPages; call = call.caller) {
            call.writesPages = true;
        }
        if (width == Long.BYTES && before != after && (isPte(before) || isPte(after))) {
            pteChanges.add(new PteChange(instruction, physical, before, after));
        }
    }

    boolean isPte(long word) {
        return Pte.isValid(word) && !Pte.hasReservedBits(word) && machine.ram().contains(Pte.address(word), 1);
    }

    private void noteStore(long physical, @Nullable TracedInstruction instruction) {
        stores.computeIfAbsent(Paging.pageOf(physical), frame -> new TracedInstruction[Paging.ENTRIES])[
                word(physical)] = instruction;
    }

    /** The latest store to the word that holds this byte, if that was the kernel's. */
    Optional<TracedInstruction> storeTo(long physical) {
        return Optional.ofNullable(stores.get(Paging.pageOf(physical))).map(words -> words[word(physical)]);
    }

    private static int word(long physical) {
        return (int) (physical & Paging.OFFSET_MASK) / Long.BYTES;
    }
}
