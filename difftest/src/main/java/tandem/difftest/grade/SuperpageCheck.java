package tandem.difftest.grade;

import java.util.Optional;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.emulator.isa.Paging;
import tandem.emulator.machine.Machine.Stop;

/** Whether an aligned 2 MiB of heap is one page, in a process and in its child. It may come at the first touch. */
final class SuperpageCheck extends ShellTakeover {
    private static final long SIZE = Paging.span(1);

    // The stages.
    private static final int GROWN = 1;
    private static final int FILLED = 2;
    private static final int CHILD_HAS_WRITTEN = 3;
    private static final int CHILD_IS_GONE = 4;

    /** s1 is the start of the 2 MiB, and s3 its end. Its first and last doublewords get s1. s2 is fork's result. */
    private static final String PROGRAM = sbrk(2 * SIZE, EAGER)
            + alignS1(SIZE)
            + stage(GROWN)
            + "li s3, " + SIZE + "; add s3, s3, s1; sd s1, 0(s1); sd s1, -8(s3)\n"
            + stage(FILLED)
            + call(SystemCalls.FORK)
            + "addi s2, a0, 0; bne s2, zero, parent; sd zero, 0(s1); ld s4, -8(s3)\n"
            + stage(CHILD_HAS_WRITTEN)
            + "li a0, 0; " + call(SystemCalls.EXIT)
            + "parent: li a0, 0; " + call(SystemCalls.WAIT)
            + stage(CHILD_IS_GONE);

    private boolean isAttempted;
    private boolean hasChildRun;

    SuperpageCheck(GuestMonitor monitor) {
        super(monitor, PROGRAM);
    }

    @Override
    Optional<Mark> reached(int stage, Stop stop) {
        long start = stop.register("s1");
        if (stage == GROWN) {
            return start == 0 ? fail("sbrk(" + 2 * SIZE + ") returned -1") : Optional.empty();
        } else if (stage == FILLED) {
            isAttempted = stop.space().isInSuperpage(start);
            return isAttempted ? Optional.empty() : fail("sbrk of 4 MiB maps an aligned 2 MiB with small pages");
        } else if (stage == CHILD_HAS_WRITTEN) {
            hasChildRun = true;
            if (!stop.space().isInSuperpage(start)) {
                return fail("fork gives the child small pages in place of a superpage");
            }
            return stop.register("s4") == start
                    ? Optional.empty()
                    : fail("the child's copy of a superpage lacks the end of the original");
        } else if (!hasChildRun) {
            return fail(stop.register("s2") < 0 ? "fork returned -1" : "a store to its superpage killed the child");
        }
        return stop.space().holds(start, start)
                ? Optional.of(Mark.pass("an aligned 2 MiB from sbrk is one page, and a child gets one of its own"))
                : fail("the child's store changed the parent's superpage");
    }

    @Override
    String workAfter(int stage) {
        return stage < FILLED ? "a store to a large heap" : "fork of a superpage";
    }

    @Override
    public boolean sawAttempt() {
        return isAttempted;
    }
}
