package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Machine.Stop;

/** Whether sbrk leaves memory unmapped until it is touched. */
final class LazySbrkCheck extends ShellTakeover {
    private static final int PAGES = 16;
    private static final int TOUCHED = 5;
    private static final int GROWN = 1;

    /** s1 is the first new page, and s2 what was loaded. */
    private static final String PROGRAM = sbrk(PAGES * PAGE, LAZY)
            + alignS1(PAGE)
            + stage(GROWN)
            + "li t0, " + TOUCHED * PAGE + "; add t0, t0, s1; ld s2, 0(t0); sd t0, 0(t0)\n"
            + stage(GROWN + 1);

    private boolean isAttempted;

    LazySbrkCheck(GuestMonitor monitor) {
        super(monitor, PROGRAM);
    }

    @Override
    Optional<Mark> reached(int stage, Stop stop) {
        List<Long> pages = pages(stop.register("s1"), PAGES);
        List<Long> mapped = stop.space().mappedAmong(pages);
        if (pages.get(0) == 0) {
            return fail("sbrk(" + PAGES * PAGE + ") returned -1");
        } else if (stage == GROWN) {
            isAttempted = mapped.size() < PAGES;
            return mapped.isEmpty()
                    ? Optional.empty()
                    : fail("sbrk is eager: %d of %d new pages were mapped before any was touched"
                            .formatted(mapped.size(), PAGES));
        } else if (!mapped.equals(List.of(pages.get(TOUCHED)))) {
            return fail("touching one page from sbrk left " + Text.count(mapped.size(), "page") + " mapped");
        }
        long loaded = stop.register("s2");
        return loaded == 0
                ? Optional.of(
                        Mark.pass("sbrk maps nothing, and the first touch of a page gets that page alone, zeroed"))
                : fail("a new page is not zeroed: it held " + Hex.of(loaded));
    }

    @Override
    String workAfter(int stage) {
        return stage < GROWN ? "sbrk" : "the first touch of a page from sbrk";
    }

    @Override
    public boolean sawAttempt() {
        return isAttempted;
    }
}
