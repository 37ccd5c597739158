package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.guest.CodeLocator;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Csr;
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
    final Map<Long, Deed> loads = new HashMap<>();

    /** What sbrk did with the process's size: where each call first read it, and where it changed it. */
    final List<Deed> sizeReads = new ArrayList<>();

    final List<SizeChange> sizeChanges = new ArrayList<>();

    /** For each instruction, its last store in the studied operation outside the kernel's variables and stacks. */
    final Map<Long, Deed> pageStores = new HashMap<>();

    /** The last write to satp, by the address that it was linked at. */
    long lastSwitch;

    @Nullable
    Deed failedAllocation;

    long satp;

    private final Machine machine;
    private final CallTracer calls;
    private final Map<Long, @Nullable Deed[]> stores = new HashMap<>();
    private final int studied;
    private final long kalloc;
    private final long kernelEnd;
    private int operation = Violation.NO_OPERATION;
    private long instructions;
    private int size;
    private boolean isMoving;
    private boolean hasReadSize;

    record PteChange(Deed deed, long location, long before, long after) {}

    record SizeChange(Deed deed, boolean grows) {}

    /** Steps are kept for the operation with the {@code studied} index. */
    RunHistory(CodeLocator locator, int studied) {
        this.machine = locator.machine();
        this.calls = new CallTracer(locator.code(), this);
        this.studied = studied;
        this.kalloc =
                locator.symbols().named("kalloc").map(Symbols.Symbol::address).orElse(-1L);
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

    /** The system calls and faults of the studied operation. */
    List<Call> entries() {
        return calls.entries();
    }

    void told(AgentEvent event, long ofProcess) {
        satp = ofProcess;
        switch (event.phase()) {
            case STARTED -> size = (int) event.first();
            case BEGAN -> {
                operation = event.index();
                calls.keepSteps(operation == studied);
            }
            case RETURNED -> calls.keepSteps(false);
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
    public void returned(Call call) {
        if (call.caller != null && call.entry == kalloc && call.result == 0 && failedAllocation == null) {
            failedAllocation = new Deed(call.site, call.caller, operation, instructions);
        }
    }

    @Override
    public void reached(Hart hart, Instruction i, @Nullable Call call) {
        if (++instructions > MOST_INSTRUCTIONS) {
            machine.trace(null);
        }
        if (i.writesCsr() && i.immediate() == Csr.SATP.number()) {
            lastSwitch = hart.physical(hart.pc());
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
        Deed deed = new Deed(hart.pc(), call, operation, instructions);
        long before = machine.ram().read(physical, i.size());
        if (isStore) {
            stored(deed, physical, before, hart.register(i.rs2()), i.size());
        } else {
            loaded(deed, physical, before);
        }
    }

    private void loaded(Deed deed, long physical, long value) {
        if (physical >= kernelEnd && physical % Paging.PAGE_SIZE != 0) {
            loads.put(Paging.pageOf(physical), deed);
        } else if (isMoving && !hasReadSize && (int) value == size) {
            hasReadSize = true;
            sizeReads.add(deed);
        }
    }

    private void stored(Deed deed, long physical, long before, long after, int width) {
        noteStore(physical, deed);
        if (physical < kernelEnd) {
            if (isMoving && (int) before == size && after != before) {
                sizeChanges.add(new SizeChange(deed, after > before));
            }
            return;
        }
        for (Call call = deed.call(); call != null && !call.writesPages; call = call.caller) {
            call.writesPages = true;
        }
        if (operation == studied) {
            pageStores.put(deed.pc(), deed);
        }
        if (width == Long.BYTES && before != after && (isPte(before) || isPte(after))) {
            pteChanges.add(new PteChange(deed, physical, before, after));
        }
    }

    boolean isPte(long word) {
        return Pte.isValid(word) && !Pte.hasReservedBits(word) && machine.ram().contains(Pte.address(word), 1);
    }

    private void noteStore(long physical, @Nullable Deed deed) {
        stores.computeIfAbsent(Paging.pageOf(physical), frame -> new Deed[Paging.ENTRIES])[word(physical)] = deed;
    }

    /** The latest store to the word that holds this byte, if that was the kernel's. */
    Optional<Deed> storeTo(long physical) {
        return Optional.ofNullable(stores.get(Paging.pageOf(physical))).map(words -> words[word(physical)]);
    }

    /** The kernel's latest store to one of these frames, except to the allocator's link. */
    Optional<Deed> lastStoreIn(Set<Long> frames) {
        return frames.stream()
                .flatMap(frame ->
                        IntStream.range(1, Paging.ENTRIES).mapToObj(word -> storeTo(frame + (long) word * Long.BYTES)))
                .flatMap(Optional::stream)
                .max(Comparator.comparingLong(Deed::time));
    }

    private static int word(long physical) {
        return (int) (physical & Paging.OFFSET_MASK) / Long.BYTES;
    }
}
