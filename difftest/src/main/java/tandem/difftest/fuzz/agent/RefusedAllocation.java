package tandem.difftest.fuzz.agent;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Register;

/**
 * Makes a call of kalloc return null on the emulator. A watcher may not move the pc, so that takes two steps, between
 * which the machine pauses.
 */
public final class RefusedAllocation {
    private final long[] registers = new long[Register.COUNT];
    private @Nullable Hart caller;

    /** For a hart that is about to enter kalloc. */
    public void begin(Hart hart) {
        Arrays.setAll(registers, hart::register);
        caller = hart;
    }

    /** If a refusal has begun, kalloc's first instruction has run since. This undoes that, and returns null. */
    public void finish() {
        if (caller != null) {
            for (int number = 1; number < Register.COUNT; number++) {
                caller.setRegister(number, registers[number]);
            }
            caller.setRegister(Register.A0, 0);
            caller.setPc(registers[Register.RA]);
            caller = null;
        }
    }
}
