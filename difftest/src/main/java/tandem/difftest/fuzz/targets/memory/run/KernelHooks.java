package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.FrameTracker;
import tandem.difftest.guest.CallStack;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.sanitize.Sanitizer;
import tandem.difftest.guest.sanitize.Spinlocks;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.Memory;

/** Listens to a machine, whoever drives it, for the agent's events, the allocator's frames and a panic. */
final class KernelHooks {
    private static final int RETURN = 0x8067;
    private static final int COMPRESSED_RETURN = 0x8082;

    /** A handler that maps nothing brings the same fault straight back. */
    private static final int ENDLESS_REPEATS = 100;

    /** No handler mends anything in so few instructions. One whose stack is gone faults again at a new address. */
    private static final int FUTILE_HANDLER = 40;

    private final GuestMonitor monitor;
    private final boolean seesAllocator;
    private @Nullable FrameTracker frames;
    private Optional<Backtrace> panic = Optional.empty();
    private Consumer<KernelFault> accusations = fault -> {};
    private @Nullable Trap lastException;
    private long lastExceptionAt;
    private int repeats;
    private @Nullable Sanitizer sanitizer;

    /** Told of each event, with the satp of the process that sent it. */
    @FunctionalInterface
    interface Listener {
        void told(AgentEvent event, long satp);
    }

    KernelHooks(GuestMonitor monitor, Listener listener) {
        this.monitor = monitor;
        Symbols symbols = monitor.locator().symbols();
        this.seesAllocator =
                symbols.named("kalloc").isPresent() && symbols.named("kfree").isPresent();
        monitor.machine().onTrap((hart, from, trap) -> {
            if (!trap.isInterrupt()) {
                countRepeats(trap);
            }
            Agent.event(hart, trap).ifPresent(event -> listener.told(event, hart.csr(Csr.SATP)));
        });
        watch(
                "panic",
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
        sanitizer = new Sanitizer(monitor.locator(), fault -> accusations.accept(fault));
        Memory ram = monitor.machine().ram();
        watch("kfree", hart -> {
            if (frames != null) {
                frames.offered(hart.register(Register.A0));
            }
        });
        monitor.locator().symbols().named("kalloc").ifPresent(kalloc -> {
            for (long pc = kalloc.address(); pc < kalloc.address() + kalloc.size() && ram.contains(pc, 4); pc += 2) {
                if (ram.read(pc, 2) == COMPRESSED_RETURN || ram.read(pc, 4) == RETURN) {
                    watch(pc, this::allocated);
                }
            }
        });
    }

    private void allocated(Hart hart) {
        if (frames != null && hart.register(Register.A0) != 0) {
            frames.allocated(hart.register(Register.A0), hart.register(Register.RA));
        }
    }

    /** Watches the entry of a kernel function, if there is one of that name. */
    void watch(String function, Consumer<Hart> watcher) {
        monitor.locator().symbols().named(function).ifPresent(symbol -> watch(symbol.address(), watcher));
    }

    private void watch(long pc, Consumer<Hart> watcher) {
        monitor.machine().watch(pc, hart -> {
            if (hart.privilege() != Privilege.USER) {
                watcher.accept(hart);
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
        return Optional.ofNullable(sanitizer).flatMap(each -> each.allocationOf(frame));
    }

    /** Where the first of the spinlocks that are held now was taken. */
    Optional<CallStack> oldestHold() {
        return Optional.ofNullable(sanitizer)
                .flatMap(each -> monitor.machine().harts().stream()
                        .flatMap(hart -> each.locks().heldBy(hart).stream())
                        .findFirst()
                        .map(Spinlocks.Hold::stack));
    }

    boolean faultsForEver() {
        return repeats > ENDLESS_REPEATS;
    }

    boolean seesAllocator() {
        return seesAllocator;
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
