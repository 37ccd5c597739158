package tandem.emulator.machine;

import java.util.List;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine.Stop;
import tandem.emulator.memory.Stateful;

/** Gives the harts turns in order, delivers their interrupts, and lets time jump while they all wait. */
final class Scheduler implements Stateful {
    private static final long TURN = 5000;
    private static final long LONE_TURN = 1L << 40;

    private final Clock clock;
    private final List<Hart> harts;
    private int current;
    private final long turn;
    private long turnEnd;
    private boolean paused;

    /** The count of instructions when a hart last entered a trap's handler. */
    private long trappedAt = -1;

    /** A bit for each hart that may have turns. */
    private int allowed = -1;

    // What is to follow the present instruction, if the length is not zero.
    private int wishedHart;
    private long wishedLength;

    Scheduler(Clock clock, List<Hart> harts) {
        this.clock = clock;
        this.harts = harts;
        this.turn = harts.size() > 1 ? TURN : LONE_TURN;
        this.turnEnd = turn;
        listen();
    }

    void listen() {
        harts.forEach(hart -> hart.onTrap((trapped, from, trap) -> trappedAt = clock.instructions()));
    }

    void pause() {
        paused = true;
        clock.endTurn();
    }

    void allow(int mask) {
        allowed = mask;
        if (!isAllowed()) {
            clock.endTurn();
        }
    }

    private boolean isAllowed() {
        return (allowed >> current & 1) != 0;
    }

    void giveTurn(int hart, long length) {
        wishedHart = hart;
        wishedLength = length;
        clock.endTurn();
    }

    Hart current() {
        return harts.get(current);
    }

    Stop run(long index, long budget) {
        paused = false;
        int waiting = 0;
        for (long left = budget; left > 0 && !paused; ) {
            long untilTimer = clock.ringAlarms();
            Hart hart = harts.get(current);
            if (isAllowed()) {
                hart.interrupts().takePending();
            }
            if (paused) {
                break;
            } else if (!hart.isWaiting() && isAllowed()) {
                if (clock.instructions() >= index) {
                    return Stop.READY;
                }
                waiting = 0;
                left -= runTurn(hart, Math.min(Math.min(left, untilTimer), index - clock.instructions()));
            } else if (++waiting <= harts.size()) {
                nextTurn();
            } else if (untilTimer == Long.MAX_VALUE) {
                return Stop.ASLEEP;
            } else {
                long skipped = Math.min(left, untilTimer);
                clock.skip(skipped);
                left -= skipped;
                waiting = 0;
            }
        }
        return paused ? Stop.PAUSED : Stop.BUDGET;
    }

    /**
     * Gives the budget used. A hart that cannot fetch its trap handler uses some too, so that it cannot stall the
     * machine. Any other failed fetch is free, since it may come at the start of a call or in the middle of one.
     */
    private long runTurn(Hart hart, long budget) {
        long start = clock.instructions();
        boolean entersHandler = trappedAt == start;
        hart.run(start + Math.min(budget, turnEnd - start));
        long used = clock.instructions() - start;
        for (Hart other : harts) {
            other.stoodBy(other.id() == hart.id() ? 0 : used);
        }
        boolean isStuck = used == 0 && entersHandler;
        if (isStuck) {
            clock.skip(1);
        }
        if (wishedLength > 0) {
            hart.dropReservation();
            current = wishedHart;
            turnEnd = clock.instructions() + wishedLength;
            wishedLength = 0;
        } else if (isStuck || clock.instructions() >= turnEnd) {
            nextTurn();
        }
        return isStuck ? 1 : used;
    }

    private void nextTurn() {
        if (harts.size() > 1) {
            harts.get(current).dropReservation();
            current = (current + 1) % harts.size();
        }
        turnEnd = clock.instructions() + turn;
    }

    @Override
    public Runnable save() {
        int savedCurrent = current;
        long savedTurnEnd = turnEnd;
        int savedAllowed = allowed;
        long savedTrappedAt = trappedAt;
        return () -> {
            allowed = savedAllowed;
            trappedAt = savedTrappedAt;
            wishedLength = 0;
            current = savedCurrent;
            turnEnd = savedTurnEnd;
        };
    }
}
