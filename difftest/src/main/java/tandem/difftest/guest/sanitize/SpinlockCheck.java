package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.kernel.Spinlocks;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Stateful;

/** Catches harts that each spin for a lock that the next one holds, and a hart that asks for a lock of its own. */
final class SpinlockCheck implements Spinlocks.Listener, Stateful {
    /** So many failures in a row, on a word that does not change, are no mere try. */
    private static final int SPINS = 1000;

    private final CheckContext context;
    private final Spinlocks locks;
    private final Wait[] waits;

    private static final class Wait {
        long lock;
        int value;
        int spins;
    }

    private SpinlockCheck(CheckContext context) {
        this.context = context;
        this.waits = context.machine().harts().stream().map(hart -> new Wait()).toArray(Wait[]::new);
        this.locks = context.kernel().spinlocks();
    }

    static void attach(CheckContext context) {
        SpinlockCheck check = new SpinlockCheck(context);
        context.machine().includeInSnapshots(check);
        check.locks.listen(check);
        context.kernel().onPanic(check::panicking);
    }

    @Override
    public void taking(Hart hart, Spinlocks.Hold hold) {
        waits[hart.id()].lock = 0;
    }

    @Override
    public void spinning(Hart hart, long lock) {
        Wait wait = waits[hart.id()];
        int value = context.machine().ram().readInt(lock);
        wait.spins = wait.lock == lock && wait.value == value ? wait.spins + 1 : 0;
        wait.lock = lock;
        wait.value = value;
        if (wait.spins % SPINS == SPINS - 1) {
            seekCycle(hart);
        }
    }

    private void seekCycle(Hart first) {
        List<Spinlocks.Hold> wanted = new ArrayList<>();
        for (Wait wait = waits[first.id()]; wait.spins >= SPINS - 1 && wanted.size() < waits.length; ) {
            Optional<Spinlocks.Hold> hold = locks.holdOn(wait.lock);
            if (hold.isEmpty()) {
                return;
            }
            wanted.add(hold.get());
            if (hold.get().hart() == first.id()) {
                report(first, wanted);
                return;
            }
            wait = waits[hold.get().hart()];
        }
    }

    /** A kernel notices by itself that a hart wants its own lock. The lock is then still in a register. */
    private void panicking(Hart hart) {
        boolean isInLockingCode = context.symbols().containing(hart.register(Register.RA) - 1).stream()
                .flatMap(context.locator().code()::sitesOf)
                .anyMatch(site -> site.instruction().takesLock());
        long failed = waits[hart.id()].lock;
        long kept = hart.register(Register.number("s1"));
        locks.heldBy(hart).stream()
                .filter(hold -> isInLockingCode && (hold.lock() == failed || hold.lock() == kept))
                .findFirst()
                .ifPresent(hold -> report(hart, List.of(hold)));
    }

    private void report(Hart first, List<Spinlocks.Hold> wanted) {
        List<String> clauses = new ArrayList<>();
        List<KernelFault.Stack> stacks = new ArrayList<>();
        Hart waiter = first;
        for (Spinlocks.Hold hold : wanted) {
            String name = LockNames.ofSpinlock(context.locator(), hold.lock());
            String holder = hold.hart() == waiter.id() ? "it holds itself" : "hart " + hold.hart() + " holds";
            clauses.add("hart %d waits for %s, which %s".formatted(waiter.id(), name, holder));
            context.earlier(name + " taken", hold.stack()).forEach(stack -> stacks.add(stack.takingLock()));
            stacks.add(context.now(name + " wanted", waiter));
            waiter = context.machine().harts().get(hold.hart());
        }
        context.report(KernelFault.Kind.DEADLOCK, String.join("; ", clauses) + ".", stacks);
    }

    @Override
    public Runnable save() {
        return () -> Arrays.stream(waits).forEach(wait -> wait.lock = 0);
    }
}
