package tandem.difftest.fuzz.targets.memory.oracle;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.ProgramMix;
import tandem.difftest.guest.MappingCalls;

/**
 * What trial programs showed of a kernel. How it shares frames is left out: the oracle's rules hold for any design.
 *
 * @param heapLimit the lowest address above the heap at which a new process has something mapped
 * @param isTextWritable as exec mapped it, before any fork
 * @param roomyHeap how large a heap may be mapped in several processes at once, with RAM to spare
 * @param calls those of mmap and munmap, if the kernel has them
 */
public record KernelTraits(
        boolean isEager,
        long heapLimit,
        ProcessLayout layout,
        boolean isTextWritable,
        AllocatorTraits allocator,
        boolean hasSuperpages,
        long roomyHeap,
        Optional<MappingCalls> calls) {

    /** For the trials themselves: these ask the least of a kernel. */
    public static final KernelTraits UNKNOWN = new KernelTraits(
            true,
            Address.TRAPFRAME,
            new ProcessLayout(0, 0),
            true,
            AllocatorTraits.UNKNOWN,
            false,
            Long.MAX_VALUE,
            Optional.empty());

    public boolean tracksFrames() {
        return allocator.isFollowed();
    }

    public ProgramMix programs() {
        return new ProgramMix(calls.isPresent(), hasSuperpages);
    }

    public List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (isEager) {
            notes.add("This kernel's sbrk is eager, so untouched pages may be mapped.");
        }
        if (hasSuperpages) {
            notes.add("This kernel maps superpages, so programs use those too.");
        }
        calls.ifPresent(
                numbers -> notes.add("This kernel has mmap and munmap, as calls %d and %d, so programs use those too."
                        .formatted(numbers.mmap(), numbers.munmap())));
        notes.addAll(allocator.notes());
        return notes;
    }
}
