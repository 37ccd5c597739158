package tandem.difftest.investigate.gdb;

import java.util.Collection;
import java.util.function.BooleanSupplier;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/**
 * One continue or step, in either direction. The order of harts is the recording's, so all of them move, and those that
 * GDB did not resume only cause no stop.
 *
 * <p>On RISC-V, GDB expects a watchpoint to stop short of the access, and then steps over it by itself. Going forwards
 * that is before the instruction, and going backwards after it.
 */
final class ContinueOrStep implements ReplayCursor.Observer {
    static final int NO_HART = -1;

    private static final int SIGINT = 2;
    private static final int SIGTRAP = 5;

    private final ReplayCursor cursor;
    private final StopPoint[] points;
    private final Request request;
    private final BooleanSupplier interrupted;
    private @Nullable Stop found;

    /** Which way to go, which hart takes one step, if any, and which are resumed. */
    record Request(boolean isBackwards, int stepping, IntPredicate resumed) {}

    /** Where to stop, on whose account, and why, in the words of a stop reply. */
    record Stop(long position, int hart, int signal, String reason) {
        static Stop trap(long position, int hart, String reason) {
            return new Stop(position, hart, SIGTRAP, reason);
        }
    }

    ContinueOrStep(ReplayCursor cursor, Collection<StopPoint> points, Request request, BooleanSupplier interrupted) {
        this.cursor = cursor;
        this.points = points.toArray(StopPoint[]::new);
        this.request = request;
        this.interrupted = interrupted;
    }

    /** Leaves the cursor at the stop. One that no instruction causes is put down to {@code hart}. */
    Stop go(int hart) {
        Stop stop = request.isBackwards ? backwards(hart) : forwards(hart);
        cursor.seek(stop.position);
        return stop;
    }

    private Stop forwards(int hart) {
        cursor.run(cursor.end(), this);
        if (found != null && found.position <= cursor.end()) {
            return found;
        }
        return cursor.position() < cursor.end()
                ? new Stop(cursor.position(), hart, SIGINT, "")
                : Stop.trap(cursor.end(), hart, "replaylog:end;");
    }

    /** Replays ever longer stretches of the past, and takes the last stop in the first stretch that has one. */
    private Stop backwards(int hart) {
        long searched = cursor.position();
        for (long stretch = 1; searched > 0; stretch *= 2) {
            long from = Math.max(0, searched - stretch);
            cursor.seek(from);
            cursor.run(searched, this);
            if (cursor.position() < searched) {
                return new Stop(searched, hart, SIGINT, "");
            } else if (found != null) {
                return found;
            }
            searched = from;
        }
        return Stop.trap(0, hart, "replaylog:begin;");
    }

    @Override
    public boolean hasSeenEnough() {
        return (found != null && !request.isBackwards) || interrupted.getAsBoolean();
    }

    @Override
    public void ran(long index, Hart hart, Privilege privilege) {
        if ((found != null && !request.isBackwards) || !request.resumed.test(hart.id())) {
            return;
        }
        boolean steps = hart.id() == request.stepping;
        StopPoint breakpoint = null;
        StopPoint watchpoint = null;
        for (StopPoint point : points) {
            if (!steps && point.breaksAt(hart.commit().pc)) {
                breakpoint = point;
            } else if (point.isTouchedBy(hart, cursor.machine())) {
                watchpoint = point;
            }
        }
        if (watchpoint != null && (request.isBackwards || breakpoint == null)) {
            found = Stop.trap(request.isBackwards ? index + 1 : index, hart.id(), watchpoint.reason());
        } else if (breakpoint != null) {
            found = Stop.trap(index, hart.id(), breakpoint.reason());
        } else if (steps) {
            found = Stop.trap(request.isBackwards ? index : index + 1, hart.id(), "");
        }
    }
}
