package tandem.difftest.fuzz.memory.oracle;

import java.util.ArrayList;
import java.util.List;
import tandem.difftest.fuzz.memory.program.Address;

/**
 * What trial programs showed of a kernel. How it shares frames is left out: the oracle's rules hold for any design.
 *
 * @param heapLimit the lowest address above the heap at which a new process has something mapped
 * @param isTextWritable as exec mapped it, before any fork
 */
public record KernelTraits(
        boolean isEager, long heapLimit, ProcessLayout layout, boolean isTextWritable, AllocatorTraits allocator) {
    /** For the trials themselves: these ask the least of a kernel. */
    public static final KernelTraits UNKNOWN =
            new KernelTraits(true, Address.TRAPFRAME, new ProcessLayout(0, 0), true, AllocatorTraits.UNKNOWN);

    public boolean tracksFrames() {
        return allocator.isFollowed();
    }

    public List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (isEager) {
            notes.add("This kernel's sbrk is eager, so untouched pages may be mapped.");
        }
        notes.addAll(allocator.notes());
        return notes;
    }
}
