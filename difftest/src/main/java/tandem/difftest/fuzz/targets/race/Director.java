package tandem.difftest.fuzz.targets.race;

import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import tandem.difftest.guest.kernel.Spinlocks;
import tandem.emulator.hart.Hart;

/**
 * Says which harts may run, so that a program goes by a schedule. It only looks at the machine, which may be one that
 * follows QEMU. Whoever drives it asks at the racer's mark, at the switches' instructions, and after each leg.
 *
 * <p>A hart that brings a process to the gate is left standing there, so the next process needs another. When all have
 * one, a single hart runs at a time, until a switch or until it can do no more.
 */
final class Director {
    static final long LEG = 1000;

    /** So long a hart may be in its scheduler, or in other processes, before it counts as idle. */
    private static final int IDLE_LEGS = 12;

    private static final int LONGEST_TURN_LEGS = 3000;

    private final RacingProcesses racers;
    private final Spinlocks locks;
    private final int everyHart;
    private final long[] lastTurns;
    private final Map<Schedule.Switch, Integer> arrivals = new LinkedHashMap<>();
    private int allowed;
    private int parked;
    private int asleep;
    private long turns;
    private int legs;
    private int idleLegs;

    Director(RacingProcesses racers, Spinlocks locks, int harts) {
        this.racers = racers;
        this.locks = locks;
        this.lastTurns = new long[harts];
        this.everyHart = (1 << harts) - 1;
        this.allowed = everyHart;
    }

    /** A bit for each hart. */
    int allowed() {
        return allowed;
    }

    /** The instructions at which a switch is still to come. */
    List<Long> stops() {
        return arrivals.keySet().stream().map(each -> each.point().pc()).toList();
    }

    void release() {
        arrivals.clear();
        parked = 0;
        asleep = 0;
        Arrays.fill(lastTurns, 0);
        allowed = everyHart;
    }

    /** Gives the number of harts that stand at the gate. */
    int park(Hart hart) {
        parked |= 1 << hart.id();
        turnFrom(hart);
        return Integer.bitCount(parked);
    }

    void begin(Schedule schedule) {
        release();
        schedule.switches().forEach(each -> arrivals.put(each, 0));
        racers.rewind();
        for (int process = 0; process < RaceProgram.MOST_PROCESSES; process++) {
            int rank = process - RaceProgram.MOST_PROCESSES;
            racers.hartOf(process).ifPresent(hart -> lastTurns[hart.id()] = rank);
        }
        racers.hartOf(schedule.first()).ifPresent(hart -> turnTo(hart.id()));
    }

    /** For a hart that is about to run one of the {@link #stops}. True if it is to be held up after that. */
    boolean arrived(Hart hart) {
        int process = racers.on(hart);
        if (process == RacingProcesses.NOBODY) {
            return false;
        }
        Schedule.Point point = racers.pointOf(process, hart);
        for (Schedule.Switch each : List.copyOf(arrivals.keySet())) {
            if (each.point().equals(point) && arrivals.merge(each, 1, Integer::sum) == each.arrival()) {
                arrivals.remove(each);
                racers.hartOf(each.to()).ifPresentOrElse(other -> turnTo(other.id()), () -> turnFrom(hart));
                return true;
            }
        }
        return false;
    }

    void legEnded(Hart hart, boolean waits) {
        int bit = 1 << hart.id();
        asleep = waits ? asleep | bit : asleep & ~bit;
        if ((allowed & bit) == 0) {
            return;
        } else if (allowed != bit && !waits) {
            turnTo(hart.id());
        }
        idleLegs = racers.on(hart) == RacingProcesses.NOBODY ? idleLegs + 1 : 0;
        if (waits || locks.isSpinning(hart) || idleLegs > IDLE_LEGS || ++legs > LONGEST_TURN_LEGS) {
            turnFrom(hart);
        }
    }

    /** To the hart that is awake and has waited longest. If there is none, to whichever wakes first. */
    private void turnFrom(Hart hart) {
        lastTurns[hart.id()] = ++turns;
        IntStream.range(0, lastTurns.length)
                .filter(each -> ((parked | asleep) >> each & 1) == 0)
                .boxed()
                .min(Comparator.comparingLong(each -> lastTurns[each]))
                .ifPresentOrElse(this::turnTo, () -> allowed = everyHart & ~parked);
    }

    private void turnTo(int hart) {
        lastTurns[hart] = ++turns;
        allowed = 1 << hart;
        legs = 0;
        idleLegs = 0;
    }
}
