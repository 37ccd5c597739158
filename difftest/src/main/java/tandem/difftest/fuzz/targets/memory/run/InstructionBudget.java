package tandem.difftest.fuzz.targets.memory.run;

import tandem.difftest.fuzz.targets.memory.oracle.Oracle;
import tandem.emulator.isa.Paging;

/** How long a kernel may go without a word from the agent, in instructions. This is what tells slow from hung. */
public enum InstructionBudget {
    /** Leaves a program as soon as a huge heap makes it slow. */
    BRISK,
    /** Waits while a heap of up to 8 GiB is gone through page by page. */
    PATIENT;

    private static final long HANG = 30_000_000;
    private static final long GLANCE = 1_000_000;
    private static final long TO_USE_ALL_MEMORY = 20_000_000_000L;
    private static final long FOR_EACH_PAGE = 400;

    /** To fill a page twice and copy it, a byte at a time. */
    private static final long FOR_EACH_MAPPED_PAGE = 80_000;

    private static final long HUGE_HEAP = 64L << 20;
    private static final long HOPELESS_HEAP = 9L << 30;

    /** Whether running out of {@link #allowance} means slow, and not hung. */
    boolean givesUpOn(Oracle oracle) {
        return oracle.largestHeap() > (this == BRISK ? HUGE_HEAP : HOPELESS_HEAP);
    }

    /** {@code limitsAllocations} says that memory runs out after a few frames, and not after all of them. */
    long allowance(Oracle oracle, boolean limitsAllocations) {
        if (oracle.isScarce() && !limitsAllocations && oracle.largestHeap() <= HOPELESS_HEAP) {
            return TO_USE_ALL_MEMORY;
        } else if (oracle.isLost() || givesUpOn(oracle)) {
            return this == BRISK ? GLANCE : HANG;
        }
        return HANG
                + (oracle.largestHeap() * FOR_EACH_PAGE + oracle.eagerBytes() * FOR_EACH_MAPPED_PAGE)
                        / Paging.PAGE_SIZE;
    }
}
