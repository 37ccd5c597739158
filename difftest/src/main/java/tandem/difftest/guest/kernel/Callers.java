package tandem.difftest.guest.kernel;

import java.util.Arrays;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Memory;

/** Finds, quickly, where the function that is about to load or store will return to. */
public final class Callers {
    private final Memory ram;
    private final long[] withoutFrame;

    public Callers(WatchedKernel kernel) {
        this.ram = kernel.machine().ram();
        this.withoutFrame = kernel.description().code().accessesWithoutFrame();
    }

    public long of(Hart hart) {
        long slot = Arrays.binarySearch(withoutFrame, hart.pc()) >= 0
                ? -1
                : hart.physical(hart.register(Register.FP) - Long.BYTES);
        return ram.contains(slot, Long.BYTES) ? ram.readLong(slot) : hart.register(Register.RA);
    }
}
