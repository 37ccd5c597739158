package tandem.difftest.fuzz.memory.run;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Register;

/**
 * Makes memory run out early. Using all of it takes most kernels a billion instructions, so once a program sets out to,
 * {@code kalloc} gives a few more frames and then returns null. On QEMU the same program uses up the real thing.
 */
final class AllocationLimit {
    private static final int FRAMES = 32;
    private static final int NONE = Integer.MAX_VALUE;

    private final long[] registers = new long[Register.COUNT];
    private int largestBalance = NONE;
    private @Nullable Hart refused;

    void lift() {
        largestBalance = NONE;
        refused = null;
    }

    /** For a hart that is about to enter kalloc. True if the machine must pause, for {@link #refuse}. */
    boolean isSpent(Hart hart, ProgramMonitor programMonitor) {
        if (!programMonitor.oracle().isScarce()) {
            return false;
        }
        int balance = programMonitor.frames().framesInUse();
        if (largestBalance == NONE) {
            largestBalance = balance + FRAMES;
        }
        if (balance >= largestBalance) {
            Arrays.setAll(registers, hart::register);
            refused = hart;
        }
        return refused != null;
    }

    /** A watcher may not move the pc, so kalloc's first instruction has run. This undoes it, and returns null. */
    void refuse() {
        if (refused != null) {
            for (int number = 1; number < Register.COUNT; number++) {
                refused.setRegister(number, registers[number]);
            }
            refused.setRegister(Register.A0, 0);
            refused.setPc(registers[Register.RA]);
            refused = null;
        }
    }
}
