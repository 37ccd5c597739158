package tandem.difftest.guest;

import java.util.SplittableRandom;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Machine;

/**
 * Switches harts and brings timer interrupts forward, at moments that a seed picks. It looks closely only at short
 * stretches after a lock is taken or the kernel is entered, so that the rest runs at full speed. There it favours the
 * end of a critical section, and an access to a word that another hart used last.
 */
public final class SeededSchedule {
    // One in so many locks, and entries to the kernel, begins a stretch.
    private static final int LOCK_ODDS = 24;
    private static final int TRAP_ODDS = 4;
    private static final int LONGEST_STRETCH = 600;

    // In a stretch, one in so many of these has something happen.
    private static final int SHARED_ODDS = 6;
    private static final int UNLOCK_ODDS = 3;
    private static final int OTHER_ODDS = 2000;

    /** A turn is of 2^6 to 2^18 instructions, so that another hart may do a little, or a whole system call. */
    private static final int SHORTEST_TURN_BITS = 6;

    private static final int LONGEST_TURN_BITS = 18;
    private static final long LEAST_BETWEEN_TICKS = 300_000;
    private static final int WORDS = 1 << 14;

    private final Machine machine;
    private final SplittableRandom random;

    /** Direct-mapped: a word's address, plus the hart that was last seen to use it. */
    private final long[] users = new long[WORDS];

    private int left;
    private long lock;
    private long nextTick = Long.MAX_VALUE;

    private SeededSchedule(Machine machine, long seed) {
        this.machine = machine;
        this.random = new SplittableRandom(seed);
    }

    /** Before the first instruction. */
    public static void attach(Machine machine, long seed) {
        SeededSchedule schedule = new SeededSchedule(machine, seed);
        machine.harts().forEach(hart -> hart.traceLocks(schedule::trying));
        machine.onTrap((hart, from, trap) -> schedule.trapped(from));
    }

    /** Only a success counts, since which failures are told depends on the engine. */
    private void trying(Hart hart, Instruction i) {
        long word = hart.physical(hart.register(i.rs1()));
        if (machine.ram().contains(word, Integer.BYTES) && machine.ram().readInt(word) == 0) {
            lock = word;
            mayBegin(LOCK_ODDS);
        }
    }

    /** Ticks are left alone until a process has run: older kernels do not survive an early one. */
    private void trapped(Privilege from) {
        if (from == Privilege.USER) {
            nextTick = Math.min(nextTick, machine.clock().instructions() + LEAST_BETWEEN_TICKS);
            mayBegin(TRAP_ODDS);
        }
    }

    private void mayBegin(int odds) {
        if (left == 0 && random.nextInt(odds) == 0) {
            left = 1 + random.nextInt(LONGEST_STRETCH);
            machine.trace(this::reached);
        }
    }

    private void reached(Hart hart, Instruction i) {
        if (random.nextInt(oddsOf(hart, i)) == 0) {
            disturb(hart);
            left = 1;
        }
        if (--left == 0) {
            machine.trace(null);
        }
    }

    private int oddsOf(Hart hart, Instruction i) {
        if (!i.loads() && !i.stores()) {
            return OTHER_ODDS;
        }
        long word = hart.physical(hart.register(i.rs1()) + i.immediate()) & -Long.BYTES;
        int slot = (int) (word / Long.BYTES) & (WORDS - 1);
        boolean isShared = (users[slot] & -Long.BYTES) == word && users[slot] != word + hart.id();
        users[slot] = word + hart.id();
        return word == (lock & -Long.BYTES) && i.stores() && !i.takesLock()
                ? UNLOCK_ODDS
                : isShared ? SHARED_ODDS : OTHER_ODDS;
    }

    private void disturb(Hart hart) {
        Clock clock = machine.clock();
        if (clock.instructions() >= nextTick && random.nextBoolean()) {
            nextTick = clock.instructions() + LEAST_BETWEEN_TICKS;
            clock.skipToAlarm();
        } else if (machine.harts().size() > 1) {
            int other = (hart.id() + 1 + random.nextInt(machine.harts().size() - 1))
                    % machine.harts().size();
            machine.giveTurn(other, 1L << random.nextInt(SHORTEST_TURN_BITS, LONGEST_TURN_BITS + 1));
        }
    }
}
