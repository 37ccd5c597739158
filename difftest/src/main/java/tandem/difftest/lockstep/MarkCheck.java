package tandem.difftest.lockstep;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.WalkCheck;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/**
 * Checks A and D at the access. A reference that makes an access without a fault has left A set in its PTE, and D too
 * after a store, and has changed nothing else. So the emulator's PTE must be the same.
 */
final class MarkCheck {
    private static final String REMARK =
            "The first value follows from the access: one that does not fault sets A, and a store sets D.";

    private final Memory ram;
    private final Runnable attention;
    private MemoryCheck.@Nullable Finding finding;

    /** {@code attention} is told when there is a finding. */
    MarkCheck(Memory ram, Runnable attention) {
        this.ram = ram;
        this.attention = attention;
    }

    WalkCheck of(Hart hart) {
        return (address, location, before, stores, isUsed) -> {
            long expected = before | Pte.ACCESSED | (stores ? Pte.DIRTY : 0);
            boolean isRight = ram.read(location, Long.BYTES) == expected;
            if (!isRight && isUsed && finding == null) {
                note(PageWalk.of(ram, hart.csr(Csr.SATP), address), expected, ram.read(location, Long.BYTES));
            }
            return isRight;
        };
    }

    private void note(PageWalk walk, long expected, long actual) {
        int level = walk.entries().get(walk.entries().size() - 1).level();
        Difference difference = MemoryCheck.pte(level, walk.address(), expected, actual);
        finding = new MemoryCheck.Finding(difference.withRemark(REMARK), Optional.of(walk));
        attention.run();
    }

    /** The first since this was last called. */
    MemoryCheck.@Nullable Finding takeFinding() {
        MemoryCheck.Finding first = finding;
        finding = null;
        return first;
    }
}
