package tandem.difftest.fuzz.memory.oracle;

import java.util.ArrayList;
import java.util.List;
import tandem.difftest.fuzz.memory.program.Address;

/**
 * The choices that a kernel is free to make, as a trial program showed them.
 *
 * @param heapLimit the lowest address above the heap at which a new process has something mapped
 * @param tracksFrames whether the calls of {@code kalloc} and {@code kfree} can be followed
 */
public record KernelTraits(
        boolean isEager, boolean copiesOnWrite, long heapLimit, ProcessLayout layout, boolean tracksFrames) {
    /** For the trial itself: these ask the least of a kernel. */
    public static final KernelTraits UNKNOWN =
            new KernelTraits(true, true, Address.TRAPFRAME, new ProcessLayout(0, 0), false);

    public List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (isEager) {
            notes.add("This kernel's sbrk is eager, so untouched pages may be mapped.");
        }
        if (copiesOnWrite) {
            notes.add(
                    "This kernel's fork is copy-on-write, so frames may be shared read-only and freed more than once.");
        }
        if (!tracksFrames) {
            notes.add("The kernel's frames cannot be followed through symbols named kalloc and kfree. So leaks, freed"
                    + " frames and shared frames are not checked, and no program uses up memory.");
        }
        return notes;
    }
}
