package tandem.difftest.fuzz.targets.memory.run;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.AllocatorTraits;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.MapRequest;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.MappingCalls;
import tandem.difftest.guest.kernel.Allocator;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

/** Learns a kernel's traits from small trial programs. It holds up if the kernel fails them. */
final class KernelTraitProbe {
    private static final long PAGES = 16;
    private static final long SUPERPAGE = Paging.span(1);
    private static final long ROOMIEST_HEAP = 8 * SUPERPAGE;
    private static final int SHARE_OF_RAM = 8;

    private final Memory ram;
    private final Allocator allocator;
    private final ProcessStart start;
    private final Trials trials;

    /** Runs a program from the start of its process, and leaves the machine as that program left it. */
    @FunctionalInterface
    interface Trials {
        RunResult run(Program program, KernelHooks.Listener observer);
    }

    /** The machine must stand at the start. */
    KernelTraitProbe(KernelHooks hooks, ProcessStart start, Trials trials) {
        this.ram = hooks.monitor().machine().ram();
        this.allocator = hooks.allocator();
        this.start = start;
        this.trials = trials;
    }

    /** {@code frames} are those of the process, or none if the allocator cannot be followed. */
    KernelTraits traits(Set<Long> frames, Optional<MappingCalls> calls) {
        ProcessLayout layout =
                new ProcessLayout(start.event().second(), start.event().first());
        long heapLimit = leaves(start.satp()).stream()
                .mapToLong(PageTable.Node::address)
                .filter(page -> page > layout.heap() + PAGES * Address.PAGE)
                .reduce(Address.TRAPFRAME, Math::min);
        AllocatorTraits ofAllocator = frames.isEmpty() ? AllocatorTraits.UNKNOWN : tryAllocator(frames);
        boolean isEager = leavesAfter(Operation.sbrk(PAGES * Address.PAGE)).stream()
                        .filter(node -> node.address() >= layout.heap() && node.address() < heapLimit)
                        .count()
                >= PAGES;
        long roomyHeap = Math.min(ROOMIEST_HEAP, ram.size() / SHARE_OF_RAM);
        // Some kernels use them only where the growth itself is a multiple of 2 MiB.
        boolean hasSuperpages = roomyHeap >= 2 * SUPERPAGE
                && Stream.of(Address.absolute(2 * SUPERPAGE), Address.heap(2 * SUPERPAGE))
                        .flatMap(end -> leavesAfter(Operation.of(OperationKind.EAGER_BRK, end)).stream())
                        .anyMatch(node -> node.level() > 0 && Pte.has(node.pte(), Pte.USER));
        return new KernelTraits(
                isEager,
                heapLimit,
                layout,
                start.isTextWritable(),
                ofAllocator,
                hasSuperpages,
                roomyHeap,
                calls.filter(unused -> triesToMap()));
    }

    /** A tree may have the stubs and not yet the calls. One that refuses only some requests has a bug to be found. */
    private boolean triesToMap() {
        return Stream.of(
                        MapRequest.PLAIN,
                        new MapRequest(MapRequest.Descriptor.READ_WRITE, MapRequest.READ | MapRequest.WRITE, true),
                        new MapRequest(MapRequest.Descriptor.READ_ONLY, MapRequest.READ, false),
                        new MapRequest(MapRequest.Descriptor.READ_ONLY, MapRequest.READ, true))
                .anyMatch(this::triesToMap);
    }

    /** A kernel that panics in mmap has begun on it. */
    private boolean triesToMap(MapRequest request) {
        List<Long> results = new ArrayList<>();
        trials.run(Program.of(Operation.mmap(request, Paging.PAGE_SIZE, 0)), (event, satp) -> {
            if (event.phase() == AgentEvent.Phase.RETURNED) {
                results.add(event.first());
            }
        });
        return !results.contains(-1L);
    }

    private AllocatorTraits tryAllocator(Set<Long> frames) {
        trials.run(Program.of(), (event, satp) -> {});
        return new AllocatorTraits(true, allocator.freeList().filter(list -> list.hasTakenBack(frames, ram)));
    }

    private List<PageTable.Node> leavesAfter(Operation operation) {
        List<PageTable.Node> found = new ArrayList<>();
        trials.run(Program.of(operation), (event, satp) -> {
            if (event.phase() == AgentEvent.Phase.RETURNED) {
                found.addAll(leaves(satp));
            }
        });
        return found;
    }

    private List<PageTable.Node> leaves(long satp) {
        return new PageTable(ram, Paging.root(satp))
                .nodes().stream().filter(node -> Pte.isLeaf(node.pte())).toList();
    }
}
