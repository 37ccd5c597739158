package tandem.difftest.fuzz.engine;

import java.time.Duration;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import tandem.difftest.guest.RunControl;

/** One target's part of {@code --time}. All times are in seconds since the command began. */
final class TimeSlot {
    /** Of the time: what is kept for writing the report, and the most that is kept for work on QEMU. */
    private static final double CLOSING_SHARE = 0.02;

    private static final double QEMU_SHARE = 0.25;

    /** However slow the boot was, the search gets this much of its part. */
    private static final double LEAST_SHARE = 0.5;

    private final RunControl control;
    private final DoubleSupplier clock;
    private final double limit;
    private final double searchStart;
    private final double searchEnd;
    private final double end;

    /**
     * For a target that has just booted.
     *
     * @param began when its boot began
     * @param ofWhole its share of the whole time
     * @param ofRest its share of the time that was left when it began
     */
    TimeSlot(Optional<Duration> time, RunControl whole, double began, double ofWhole, double ofRest) {
        this.clock = () -> whole.elapsed().toNanos() / 1e9;
        this.limit = time.map(all -> all.toMillis() / 1e3).orElse(Double.POSITIVE_INFINITY);
        this.searchStart = clock.getAsDouble();
        double last = limit * (1 - CLOSING_SHARE);
        this.searchEnd = Math.max(began + (last - began) * ofRest, searchStart + limit * ofWhole * LEAST_SHARE);
        this.end = Math.max(searchEnd, last);
        this.control = time.isPresent() ? whole.within(Duration.ofMillis((long) (1e3 * end))) : whole;
    }

    /** The limit on shrinking, and on the work on QEMU. They may take time from later targets. */
    RunControl control() {
        return control;
    }

    /** Whether the search may go on, if QEMU then needs so many seconds. */
    boolean allowsSearch(double qemuSeconds) {
        double reserve = Math.min(qemuSeconds, QEMU_SHARE * limit);
        return clock.getAsDouble() < Math.min(searchEnd, end - reserve);
    }

    double searched() {
        return clock.getAsDouble() - searchStart;
    }

    double left() {
        return searchEnd - clock.getAsDouble();
    }
}
