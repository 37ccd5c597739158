package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.FrameTracker;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.kernel.Allocator;
import tandem.difftest.guest.kernel.CallStack;
import tandem.difftest.guest.kernel.Spinlocks;
import tandem.difftest.guest.kernel.WatchedKernel;
import tandem.difftest.guest.sanitize.Sanitizer;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** Listens to a machine, whoever drives it, for the agent's events, the allocator's frames and a panic. */
final class KernelHooks {

    /** A handler that maps nothing brings the same fault straight back. */
    private static final int ENDLESS_REPEATS = 100;

    /** No handler mends anything in so few instructions. One whose stack is gone faults again at a new address. */
    private static final int FUTILE_HANDLER = 40;

    private final GuestMonitor monitor;
    private final WatchedKernel kernel;
    private @Nullable FrameTracker frames;
    private Optional<Backtrace> panic = Optional.empty();
    private Consumer<KernelFault> accusations = fault -> {};
    private @Nullable Trap lastException;
    private long lastExceptionAt;
    private int repeats;

    /** Told of each event, with the satp of the process that sent it. */
    @FunctionalInterface
    interface Listener {
        void told(AgentEvent event, long satp);
    }

    KernelHooks(GuestMonitor monitor, Listener listener) {
        this.monitor = monitor;
        this.kernel = monitor.locator().kernel();
        monitor.machine().onTrap((hart, from, trap) -> {
            if (!trap.isInterrupt()) {
                countRepeats(trap);
            }
            Agent.event(hart, trap).ifPresent(event -> listener.told(event, hart.csr(Csr.SATP)));
        });
        kernel.onPanic(
                hart -> panic = panic.or(() -> Optional.of(monitor.locator().backtrace(hart))));
    }

    private void countRepeats(Trap exception) {
        long now = monitor.machine().clock().instructions();
        boolean isRepeat = exception.equals(lastException) || now - lastExceptionAt < FUTILE_HANDLER;
        repeats = isRepeat && !exception.is(Cause.USER_ECALL) ? repeats + 1 : 0;
        lastException = exception;
        lastExceptionAt = now;
    }

    /** Starts the sanitizer, and follows the calls of kalloc and kfree. */
    void watchAllocator() {
        Sanitizer.attach(monitor.locator(), fault -> accusations.accept(fault));
        kernel.allocator().listen(new Allocator.Listener() {
            @Override
            public void allocated(long frame, CallStack stack) {
                if (frames != null) {
                    frames.allocated(frame, stack.caller());
                }
            }

            @Override
            public void offered(Hart hart, long frame) {
                if (frames != null) {
                    frames.offered(frame);
                }
            }
        });
    }

    /** From now on, frames are counted in these, and the sanitizer speaks to that listener. */
    void countIn(FrameTracker fresh, Consumer<KernelFault> listener) {
        accusations = listener;
        frames = fresh;
        repeats = 0;
        panic = Optional.empty();
    }

    Optional<CallStack> allocationOf(long frame) {
        return kernel.allocator().allocationOf(frame);
    }

    /** Where the first of the spinlocks that are held now was taken. */
    Optional<CallStack> oldestHold() {
        return monitor.machine().harts().stream()
                .flatMap(hart -> kernel.spinlocks().heldBy(hart).stream())
                .findFirst()
                .map(Spinlocks.Hold::stack);
    }

    boolean faultsForEver() {
        return repeats > ENDLESS_REPEATS;
    }

    Allocator allocator() {
        return kernel.allocator();
    }

    GuestMonitor monitor() {
        return monitor;
    }

    List<String> panicBacktrace() {
        return panic.map(KernelHooks::lines).orElse(List.of());
    }

    /** Where the kernel panicked, or else where a hart is in it now. */
    Optional<Backtrace> stop() {
        return panic.or(() -> monitor.locator().backtraces().stream()
                .filter(each -> each.privilege() != Privilege.USER)
                .findFirst());
    }

    List<String> backtraces() {
        return monitor.locator().backtraces().stream()
                .flatMap(each -> lines(each).stream())
                .toList();
    }

    private static List<String> lines(Backtrace backtrace) {
        return backtrace.inKernel().frames().stream()
                .map(frame -> frame.place().withText()
                        + frame.trap()
                                .map(trap -> "  [" + Cause.describe(trap.cause()) + "]")
                                .orElse(""))
                .toList();
    }
}
