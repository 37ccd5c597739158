package tandem.difftest.guest.kernel;

import java.util.Arrays;
import java.util.stream.LongStream;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Memory;

/** The return addresses on a kernel stack. It is quick to take, and is given names only if a report needs it. */
public final class CallStack {
    private static final int DEEPEST = 12;
    private static final long LARGEST_FRAME = 1 << 16;

    private final int hart;
    private final long pc;
    private final long[] returns;

    private CallStack(int hart, long pc, long[] returns) {
        this.hart = hart;
        this.pc = pc;
        this.returns = returns;
    }

    /** For a hart at the first instruction of a function. */
    public static CallStack atEntry(Hart hart, Memory ram) {
        long[] returns = new long[DEEPEST];
        returns[0] = hart.register(Register.RA);
        long frame = hart.register(Register.FP);
        long inner = hart.register(Register.SP);
        for (int depth = 1; depth < DEEPEST && frame > inner && frame - inner < LARGEST_FRAME; depth++) {
            long saved = hart.physical(frame - 2 * Long.BYTES);
            if (!ram.contains(saved, 2 * Long.BYTES)) {
                break;
            }
            returns[depth] = ram.readLong(saved + Long.BYTES);
            inner = frame;
            frame = ram.readLong(saved);
        }
        return new CallStack(hart.id(), hart.pc(), returns);
    }

    /** An instruction, by the address that it was linked at, and where its callers go on. */
    public static CallStack of(int hart, long pc, long... returns) {
        return new CallStack(hart, pc, returns);
    }

    public int hart() {
        return hart;
    }

    public long pc() {
        return pc;
    }

    /** Where the innermost function returns to. */
    public long caller() {
        return returns[0];
    }

    /** From the innermost outwards. The last ones may be no addresses of code at all. */
    public LongStream returnAddresses() {
        return Arrays.stream(returns);
    }
}
