package tandem.difftest.guest.kernel;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import tandem.difftest.io.Lazy;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;

/**
 * A kernel on one machine, with the one watcher for each of its parts. A watcher starts when it is first asked for,
 * because a run is faster without it, and knows nothing of what went before.
 */
public final class WatchedKernel {
    private static final int LONGEST_MESSAGE = 80;

    private final Machine machine;
    private final KernelDescription description;
    private final List<Consumer<Hart>> panicListeners = new ArrayList<>();
    private final Supplier<Allocator> allocator = new Lazy<>(() -> new Allocator(this));
    private final Supplier<Spinlocks> spinlocks = new Lazy<>(() -> new Spinlocks(this));
    private final Supplier<Sleeplocks> sleeplocks = new Lazy<>(() -> new Sleeplocks(this));

    public WatchedKernel(Machine machine, KernelDescription description) {
        this.machine = machine;
        this.description = description;
        description
                .panic()
                .ifPresent(panic ->
                        watch(panic.address(), hart -> panicListeners.forEach(listener -> listener.accept(hart))));
    }

    public Machine machine() {
        return machine;
    }

    public KernelDescription description() {
        return description;
    }

    public Allocator allocator() {
        return allocator.get();
    }

    public Spinlocks spinlocks() {
        return spinlocks.get();
    }

    public Sleeplocks sleeplocks() {
        return sleeplocks.get();
    }

    /** Tells the listener of each hart that is about to enter the kernel's panic function. */
    public void onPanic(Consumer<Hart> listener) {
        panicListeners.add(listener);
    }

    /** The first line of the text that a hart has just passed to the panic function. */
    public String panicMessage(Hart hart) {
        long text = hart.register(Register.A0);
        return machine.ram().contains(text, LONGEST_MESSAGE)
                ? new String(machine.ram().readBytes(text, LONGEST_MESSAGE), StandardCharsets.UTF_8)
                        .split("[\0\n]", -1)[0]
                : "";
    }

    /** Watches an instruction of the kernel, and not those that programs have at its address. */
    public void watch(long pc, Consumer<Hart> watcher) {
        machine.watch(pc, hart -> {
            if (hart.privilege() != Privilege.USER) {
                watcher.accept(hart);
            }
        });
    }
}
