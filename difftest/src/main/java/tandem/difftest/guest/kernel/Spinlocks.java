package tandem.difftest.guest.kernel;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/**
 * Who holds which spinlock. It needs no names: a lock is a word that an atomic swap or a load-reserved finds zero, and
 * it is held until it is zero again.
 */
public final class Spinlocks implements Stateful {
    /** After an lr the word is still zero, for up to so many instructions. */
    private static final int LR_TO_SC = 4;

    private final Clock clock;
    private final Memory ram;
    private final List<Listener> listeners = new ArrayList<>();

    /** For each hart, in the order of taking. Those at the end may have been released. */
    private final List<List<Hold>> holds;

    /** For each hart, the lock that its latest try failed to get, or zero. */
    private final long[] wanted;

    private final Callers callers;

    /** Told before the instruction runs. Not every failure is told. */
    public interface Listener {
        void taking(Hart hart, Hold hold);

        void spinning(Hart hart, long lock);
    }

    /** A lock, the instruction that took it, where that one's function returns to, and when. */
    public record Hold(int hart, long lock, long pc, long caller, long index) {
        public CallStack stack() {
            return CallStack.of(hart, pc, caller);
        }
    }

    Spinlocks(WatchedKernel kernel) {
        Machine machine = kernel.machine();
        this.clock = machine.clock();
        this.ram = machine.ram();

        this.wanted = new long[machine.harts().size()];
        this.holds = machine.harts().stream()
                .<List<Hold>>map(hart -> new ArrayList<>())
                .toList();
        this.callers = new Callers(kernel);
        machine.harts().forEach(hart -> hart.traceLocks(this::trying));
        machine.includeInSnapshots(this);
    }

    public void listen(Listener listener) {
        listeners.add(listener);
    }

    private void trying(Hart hart, Instruction i) {
        long lock = hart.register(i.rs1());
        if (hart.privilege() == Privilege.USER || !ram.contains(lock, Long.BYTES)) {
            return;
        } else if (isLocked(lock)) {
            wanted[hart.id()] = lock;
            for (Listener listener : listeners) {
                listener.spinning(hart, lock);
            }
            return;
        }
        wanted[hart.id()] = 0;
        for (List<Hold> ofHart : holds) {
            dropReleased(ofHart, lock);
        }
        Hold hold = new Hold(hart.id(), lock, hart.pc(), callers.of(hart), clock.instructions());
        for (Listener listener : listeners) {
            listener.taking(hart, hold);
        }
        holds.get(hart.id()).add(hold);
    }

    private boolean isLocked(long lock) {
        return ram.readInt(lock) != 0;
    }

    private void dropReleased(List<Hold> ofHart, long free) {
        for (int i = ofHart.size() - 1; i >= 0; i--) {
            Hold hold = ofHart.get(i);
            if (hold.lock == free || (!isLocked(hold.lock) && clock.instructions() - hold.index > LR_TO_SC)) {
                ofHart.remove(i);
            }
        }
    }

    /** In the order of taking. The list changes as the hart runs. */
    public List<Hold> heldBy(Hart hart) {
        dropReleased(holds.get(hart.id()), 0);
        return holds.get(hart.id());
    }

    public boolean isSpinning(Hart hart) {
        return wanted[hart.id()] != 0 && isLocked(wanted[hart.id()]);
    }

    public Optional<Hold> holdOn(long lock) {
        return holds.stream()
                .flatMap(List::stream)
                .filter(hold -> hold.lock == lock && isLocked(lock))
                .findFirst();
    }

    @Override
    public Runnable save() {
        List<List<Hold>> saved = holds.stream().map(List::copyOf).toList();
        return () -> {
            Arrays.fill(wanted, 0);
            for (int hart = 0; hart < saved.size(); hart++) {
                holds.get(hart).clear();
                holds.get(hart).addAll(saved.get(hart));
            }
        };
    }
}
