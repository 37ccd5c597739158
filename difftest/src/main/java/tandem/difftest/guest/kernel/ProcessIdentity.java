package tandem.difftest.guest.kernel;

import java.util.OptionalLong;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/** Tells xv6's processes apart without knowing its {@code struct proc}, which differs between trees. */
public final class ProcessIdentity {

    private static final int TRAPFRAME_BYTES = 36 * 8;

    private ProcessIdentity() {}

    /**
     * A number for the process that has just trapped on this hart. Exec changes a process's page table, and may change
     * its trapframe, but never its kernel stack. Trapframes differ, but have the top of that stack after the kernel's
     * satp.
     */
    public static long of(Memory ram, Hart hart) {
        long satp = hart.csr(Csr.SATP);
        long frame =
                PageWalk.of(ram, satp, KernelDescription.TRAPFRAME).physical().orElse(satp);
        for (long word = frame; word < frame + TRAPFRAME_BYTES && ram.contains(word, 16); word += 8) {
            long kernelSatp = ram.readLong(word);
            OptionalLong stack =
                    PageWalk.of(ram, kernelSatp, ram.readLong(word + 8) - 1).physical();
            if (Paging.isEnabled(kernelSatp) && stack.isPresent()) {
                return stack.getAsLong();
            }
        }
        return frame;
    }
}
