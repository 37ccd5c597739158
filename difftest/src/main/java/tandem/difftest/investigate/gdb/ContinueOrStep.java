package tandem.difftest.investigate.gdb;

import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import tandem.difftest.investigate.inspect.GuestMemory;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/**
 * One continue or step, in either direction. The order of harts is the run's own, so all of them move, and those that
 * GDB did not resume only cause no stop.
 *
 * <p>On RISC-V, GDB expects a watchpoint to stop short of the access, and then steps over it by itself. Going forwards
 * that is before the instruction, and going backwards after it.
 */
final class ContinueOrStep {
    static final int NO_HART = -1;

    private static final int SIGINT = 2;
    private static final int SIGTRAP = 5;
    private static final int SIGABRT = 6;

    private final Target target;
    private final Debugger debugger;
    private final List<StopPoint> breakpoints;
    private final List<StopPoint> watchpoints;
    private final Request request;
    private @Nullable Stop found;

    /** Which way to go, which hart takes one step, if any, and which are resumed. */
    record Request(boolean isBackwards, int stepping, IntPredicate resumed) {}

    /**
     * What the debugger has set up.
     *
     * @param looksAround false for a script that only starts the machine, and so will not go back
     */
    record Debugger(
            Collection<StopPoint> points, ChosenProgram program, boolean looksAround, BooleanSupplier interrupts) {}

    /** Where to stop, on whose account, and why, in the words of a stop reply and in any for the user. */
    record Stop(long position, int hart, int signal, String reason, String message) {
        static Stop trap(long position, int hart, String reason) {
            return new Stop(position, hart, SIGTRAP, reason, "");
        }

        static Stop interrupt(long position, int hart) {
            return new Stop(position, hart, SIGINT, "", "");
        }

        static Stop at(Target.Halt halt, int hart) {
            return new Stop(
                    halt.position(),
                    halt.hart().orElse(hart),
                    halt.isEnd() ? SIGTRAP : SIGABRT,
                    halt.isEnd() ? "replaylog:end;" : "",
                    halt.message());
        }
    }

    ContinueOrStep(Target target, Debugger debugger, Request request) {
        this.target = target;
        this.debugger = debugger;
        this.breakpoints =
                debugger.points.stream().filter(StopPoint::isBreakpoint).toList();
        this.watchpoints =
                debugger.points.stream().filter(point -> !point.isBreakpoint()).toList();
        this.request = request;
    }

    /** Leaves the target at the stop. One that no instruction causes is put down to {@code hart}. */
    Stop go(int hart) {
        Stop stop = request.isBackwards ? backwards(hart) : forwards(hart);
        target.seek(stop.position);
        return stop;
    }

    private Stop forwards(int hart) {
        long start = target.position();
        target.search(Long.MAX_VALUE, this);
        Optional<Target.Halt> halt = target.haltAfter(start).filter(next -> next.position() <= target.position());
        if (found != null && (halt.isEmpty() || found.position <= halt.get().position())) {
            // A step or a breakpoint that ends at a fault still tells of it.
            String message = halt.filter(same -> same.position() == Objects.requireNonNull(found).position)
                    .map(Target.Halt::message)
                    .orElse("");
            return new Stop(found.position, found.hart, found.signal, found.reason, message);
        }
        return halt.map(next -> Stop.at(next, hart)).orElse(Stop.interrupt(target.position(), hart));
    }

    /** Replays ever longer stretches of the past, and takes the last stop in the first stretch that has one. */
    private Stop backwards(int hart) {
        long searched = target.position();
        for (long stretch = 1; searched > 0; stretch *= 2) {
            long from = Math.max(0, searched - stretch);
            target.seek(from);
            target.search(searched, this);
            if (target.position() < searched) {
                return Stop.interrupt(searched, hart);
            } else if (found != null) {
                return found;
            }
            searched = from;
        }
        return Stop.trap(0, hart, "replaylog:begin;");
    }

    List<StopPoint> breakpoints() {
        return breakpoints;
    }

    List<StopPoint> watchpoints() {
        return watchpoints;
    }

    /** Whether it must be told of every instruction, and not only of those at breakpoints. */
    boolean isStep() {
        return request.stepping != NO_HART;
    }

    boolean isBackwards() {
        return request.isBackwards;
    }

    /** Whether snapshots along the way are likely to be used. */
    boolean goesBackAgain() {
        return debugger.looksAround || !debugger.points.isEmpty();
    }

    boolean hasFoundItsStop() {
        return found != null && !request.isBackwards;
    }

    boolean hasSeenEnough() {
        return hasFoundItsStop() || debugger.interrupts.getAsBoolean();
    }

    /** The instruction at this position is, or was, this hart's. */
    void reached(long position, Hart hart, Privilege privilege, long pc) {
        if (hart.id() == request.stepping) {
            consider(hart, request.isBackwards ? position : position + 1, "");
            return;
        }
        for (StopPoint point : breakpoints) {
            if (point.address() == pc && debugger.program.admits(hart, privilege, pc)) {
                consider(hart, position, point.reason());
            }
        }
    }

    /** The instruction at this position hits a watchpoint. */
    void touched(long position, Hart hart, StopPoint point) {
        boolean isPhysical = target.machine().ram().contains(GuestMemory.outOfWindow(point.address()), 1);
        if (isPhysical || debugger.program.admits(hart, hart.privilege(), hart.pc())) {
            consider(hart, request.isBackwards ? position + 1 : position, point.reason());
        }
    }

    /** Of the stops that a search sees, the nearest to where the user was holds. */
    private void consider(Hart hart, long position, String reason) {
        boolean isNearer =
                found == null || (request.isBackwards ? position >= found.position : position < found.position);
        if (isNearer && request.resumed.test(hart.id())) {
            found = Stop.trap(position, hart.id(), reason);
        }
    }
}
