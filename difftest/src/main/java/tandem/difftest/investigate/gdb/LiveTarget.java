package tandem.difftest.investigate.gdb;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.investigate.live.LiveRun;
import tandem.difftest.io.Lazy;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Machine;

/**
 * A live run, as GDB's target. A search runs at full speed, and is told only of the addresses and pages that it has
 * points on. The machine cannot stop short of an instruction that it has begun, so it goes a little too far, and back.
 */
final class LiveTarget implements Target {
    private final LiveRun run;
    private final Machine machine;
    private final Function<Outcome, String> reportText;
    private final Set<Long> watchedCode = new HashSet<>();
    private final Supplier<WatchedPages> pages;
    private final FunctionCalls calls = new FunctionCalls();
    private @Nullable ContinueOrStep current;

    /** The machine is at reset. */
    LiveTarget(LiveRun run, Function<Outcome, String> reportText) {
        this.run = run;
        this.machine = run.monitor().machine();
        this.reportText = reportText;
        this.pages = new Lazy<>(() -> new WatchedPages(machine, this::touched));
        run.keepHistory();
        // GDB has a called function return to a breakpoint on the stack, where nothing can be fetched.
        run.onFailedFetch((hart, from, trap) -> reached(position() - 1, hart, from, trap.epc()));
    }

    @Override
    public CodeLocator locator() {
        return run.monitor().locator();
    }

    @Override
    public Hart hart() {
        return machine.runningHart();
    }

    @Override
    public long position() {
        return run.position();
    }

    @Override
    public long index() {
        return machine.clock().instructions();
    }

    @Override
    public void seek(long position) {
        run.seek(calls.skip(position));
    }

    @Override
    public void search(long until, ContinueOrStep search) {
        long start = position();
        attach(search);
        try {
            while (position() < until && !search.hasSeenEnough() && !hasHaltedSince(start)) {
                if (search.goesBackAgain()) {
                    run.checkpoint();
                }
                run.proceed(until);
            }
        } finally {
            detach(search);
        }
    }

    private boolean hasHaltedSince(long start) {
        return current != null
                && !current.isBackwards()
                && haltAfter(start)
                        .filter(halt -> halt.position() <= position())
                        .isPresent();
    }

    private void attach(ContinueOrStep search) {
        current = search;
        for (StopPoint point : search.breakpoints()) {
            if (watchedCode.add(point.address())) {
                machine.watch(point.address(), this::reached);
            }
        }
        if (search.isStep()) {
            machine.trace((hart, instruction) -> reached(hart));
        }
        if (!search.watchpoints().isEmpty()) {
            pages.get().watch(search.watchpoints());
        }
    }

    private void detach(ContinueOrStep search) {
        current = null;
        machine.trace(null);
        if (!search.watchpoints().isEmpty()) {
            pages.get().watch(List.of());
        }
    }

    private void reached(Hart hart) {
        reached(position(), hart, hart.privilege(), hart.pc());
    }

    private void reached(long position, Hart hart, Privilege privilege, long pc) {
        if (current != null && calls.skip(position) == position) {
            current.reached(position, hart, privilege, pc);
            pauseIfDone(current);
        }
    }

    private void touched(Hart hart, StopPoint point) {
        if (current != null && calls.skip(position()) == position()) {
            current.touched(position(), hart, point);
            pauseIfDone(current);
        }
    }

    private void pauseIfDone(ContinueOrStep search) {
        if (search.hasFoundItsStop()) {
            machine.pause();
        }
    }

    @Override
    public Optional<Halt> haltAfter(long position) {
        return run.firstIncidentAfter(position)
                .or(run::end)
                .map(incident -> new Halt(
                        incident.position(),
                        OptionalInt.of(incident.hart()),
                        incident.isFinal(),
                        reportText.apply(incident.outcome())));
    }

    @Override
    public boolean isLive() {
        return true;
    }

    @Override
    public void edit(Runnable change) {
        long[] before = pcs();
        run.edit(change);
        calls.edited(position(), before, pcs());
    }

    private long[] pcs() {
        return machine.harts().stream().mapToLong(Hart::pc).toArray();
    }
}
