package tandem.difftest.guest;

import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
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

    public Backtrace named(CodeLocator locator) {
        Stream<CodeLocation> calls = IntStream.range(0, returns.length)
                .takeWhile(i -> locator.code().contains(returns[i] - 1)
                        && locator.mayReturn(i == 0 ? pc : returns[i - 1] - 1, returns[i]))
                .mapToObj(i -> locator.callBefore(returns[i]));
        return new Backtrace(
                hart,
                Privilege.SUPERVISOR,
                Stream.concat(Stream.of(locator.inKernel(pc)), calls)
                        .map(place -> new Backtrace.Frame(place, Privilege.SUPERVISOR, Optional.empty()))
                        .toList());
    }
}
