package tandem.difftest.fuzz.targets.calls.run;

import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.machine.Machine;

/**
 * A schedule that a seed picks. It has a timer interrupt arrive at instructions of the kernel that have not had one
 * yet, has another hart run just after a lock is taken, and lets the disk take its time. Real hardware could do each of
 * these.
 */
final class Disturbance implements Tracer {
    private static final int INTERRUPT_ODDS = 24;
    private static final int SWITCH_ODDS = 8;
    /** A turn, and the time between two chances for the disk, is of 2^5 to 2^14 instructions. */
    private static final int SHORTEST_BITS = 5;

    private static final int LONGEST_BITS = 14;

    private final Machine machine;
    private final Set<Long> interrupted = new HashSet<>();
    private long seed;
    private SplittableRandom random = new SplittableRandom(0);
    private boolean isOn;
    private @Nullable Tracer other;

    Disturbance(Machine machine) {
        this.machine = machine;
        machine.virtio().deferCompletions();
        machine.trace(this);
    }

    void choose(long newSeed) {
        seed = newSeed;
    }

    void alsoTell(@Nullable Tracer tracer) {
        other = tracer;
    }

    /** A kernel is left in peace while it boots. */
    void stop() {
        isOn = false;
        random = new SplittableRandom(seed);
    }

    void start() {
        isOn = true;
        interrupted.clear();
    }

    /** Gives the disk a chance to finish a request, and says how long to run until the next. */
    long nextSlice() {
        if (machine.virtio().outstanding() > 0 && (!isOn || random.nextBoolean())) {
            machine.virtio().completeNext();
        }
        return someTime();
    }

    private long someTime() {
        return 1L << random.nextInt(SHORTEST_BITS, LONGEST_BITS + 1);
    }

    @Override
    public boolean skipsBulkLoops() {
        return true;
    }

    @Override
    public void reached(Hart hart, Instruction instruction) {
        if (other != null) {
            other.reached(hart, instruction);
        }
        if (!isOn || hart.privilege() != Privilege.SUPERVISOR) {
            return;
        } else if (instruction.takesLock()) {
            if (random.nextInt(SWITCH_ODDS) == 0) {
                int harts = machine.harts().size();
                machine.giveTurn((hart.id() + random.nextInt(1, harts)) % harts, someTime());
            }
        } else if (random.nextInt(INTERRUPT_ODDS) == 0
                && Status.SIE.isSet(hart.csr(Csr.MSTATUS))
                && interrupted.add(hart.pc())) {
            machine.clock().skipToAlarm();
        }
    }
}
