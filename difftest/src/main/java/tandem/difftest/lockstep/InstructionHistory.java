package tandem.difftest.lockstep;

import java.util.List;
import java.util.stream.LongStream;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/** The last instructions that the emulator ran, packed so that keeping them costs four stores each. */
final class InstructionHistory {
    static final int LENGTH = 16;

    private static final Privilege[] PRIVILEGES = Privilege.values();

    private final long[] indexes = new long[LENGTH];
    private final long[] pcs = new long[LENGTH];
    private final long[] results = new long[LENGTH];
    private final long[] details = new long[LENGTH];

    void add(long index, int hart, Privilege privilege, Commit commit) {
        int slot = slot(index);
        indexes[slot] = index;
        pcs[slot] = commit.pc;
        results[slot] = commit.result;
        details[slot] = (long) commit.bits << 32 | commit.rd << 16 | hart << 8 | privilege.ordinal();
    }

    boolean has(long index) {
        return indexes[slot(index)] == index;
    }

    long pc(long index) {
        return pcs[slot(index)];
    }

    int hart(long index) {
        return (byte) (details[slot(index)] >> 8);
    }

    Privilege privilege(long index) {
        return PRIVILEGES[(byte) details[slot(index)]];
    }

    /** The instructions before the one with index {@code end}, without any that ran as translated code. */
    List<DivergenceContext.Executed> before(long end, CodeLocator locator) {
        return LongStream.range(Math.max(0, end - LENGTH), end)
                .filter(this::has)
                .mapToObj(index -> {
                    Hart hart = locator.machine().harts().get(hart(index));
                    long detail = details[slot(index)];
                    return new DivergenceContext.Executed(
                            index,
                            hart.id(),
                            locator.place(hart, privilege(index), pc(index)),
                            (int) (detail >> 32),
                            (byte) (detail >> 16),
                            results[slot(index)]);
                })
                .toList();
    }

    private static int slot(long index) {
        return (int) index & (LENGTH - 1);
    }
}
