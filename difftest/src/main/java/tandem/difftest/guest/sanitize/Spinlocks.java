package tandem.difftest.guest.sanitize;

import java.util.Arrays;
import java.util.ArrayList;
import tandem.emulator.isa.Behaviour;
import tandem.difftest.guest.CallStack;
import tandem.difftest.guest.CodeLocator;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Instruction;
import tandem.difftest.guest.KernelCode;
import java.util.List;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;
import tandem.emulator.isa.Op;
import java.util.Optional;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Stateful;
/**
 * Who holds which spinlock. It needs no names: a lock is a word that an atomic swap or a load-reserved finds zero, and
 * it is held until it is zero again.
 */
public final class Spinlocks implements Stateful {
    private final Memory ram;
    private final Listener listener;

    /** For each hart, in the order of taking. Those at the end may have been released. */
    private final List<List<Hold>> holds;

    /** The instructions that take a lock in a function that has put its return address on the stack. */
    private final long[] framedSites;

    /** Told before the instruction runs. Not every failure is told. */
    public interface Listener {
        void taking(Hart hart, Hold hold);

        void spinning(Hart hart, long lock);
    }

    /** A lock, the instruction that took it, and where that one's function returns to. */
    public record Hold(int hart, long lock, long pc, long caller) {
        public CallStack stack() {
            return CallStack.of(hart, pc, caller);
        }
    }

    public Spinlocks(CodeLocator locator, Listener listener) {
        Machine machine = locator.machine();
        this.ram = machine.ram();
        KernelCode code = locator.code();
        this.listener = listener;
        this.holds = machine.harts().stream().<List<Hold>>map(hart -> new ArrayList<>()).toList();
        this.framedSites = code.sites()
                .filter(site -> site.instruction().takesLock() && code.sitesOf(site.function())
                    .anyMatch(each -> each.pc() < site.pc() && savesReturnAddress(each.instruction())))
                .mapToLong(KernelCode.Site::pc)
                .toArray();
        machine.harts().forEach(hart -> hart.traceLocks(this::trying));
        machine.includeInSnapshots(this);
    }

    private static boolean savesReturnAddress(Instruction i) {
        return i.kind() == Behaviour.Kind.STORE && i.rs2() == Register.RA;
    }

    private void trying(Hart hart, Instruction i) {
        long lock = hart.register(i.rs1());
        if (hart.privilege() == Privilege.USER || !ram.contains(lock, Long.BYTES)) {
            return;
        } else if (isLocked(lock)) {
            listener.spinning(hart, lock);
            return;
        }
        for (List<Hold> ofHart : holds) {
            dropReleased(ofHart);
        }
        boolean hasFrame = Arrays.binarySearch(framedSites, hart.pc()) >= 0;
        long saved = hasFrame ? hart.physical(hart.register(Register.FP) - Long.BYTES) : -1;
        long caller = ram.contains(saved, Long.BYTES) ? ram.readLong(saved) : hart.register(Register.RA);
        Hold hold = new Hold(hart.id(), lock, hart.pc(), caller);
        listener.taking(hart, hold);
        holds.get(hart.id()).add(hold);
    }

    private boolean isLocked(long lock) {
        return ram.readInt(lock) != 0;
    }

    private void dropReleased(List<Hold> ofHart) {
        for (int i = ofHart.size() - 1; i >= 0; i--) {
            if (!isLocked(ofHart.get(i).lock)) {
                ofHart.remove(i);
            }
        }
    }

    /** In the order of taking. The list changes as the hart runs. */
    public List<Hold> heldBy(Hart hart) {
        dropReleased(holds.get(hart.id()));
        return holds.get(hart.id());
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
            for (int hart = 0; hart < saved.size(); hart++) {
                holds.get(hart).clear();
                holds.get(hart).addAll(saved.get(hart));
            }
        };
    }
}
