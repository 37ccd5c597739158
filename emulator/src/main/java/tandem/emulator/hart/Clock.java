package tandem.emulator.hart;

import java.util.ArrayList;
import java.util.List;
import tandem.emulator.memory.Stateful;

/** Virtual time, which all harts share. It advances with each instruction, and jumps while they all wait. */
public final class Clock implements Stateful {
    /** An instruction takes 2 to this power nanoseconds, unless {@link #setShift} says otherwise. */
    public static final int SHIFT = 5;

    /** The period of mtime. */
    public static final long NANOS_PER_TICK = 100;

    long instructions;

    /** The running hart returns when {@code instructions} gets here. */
    long limit;

    private int shift = SHIFT;
    private long skippedNanos;
    private final List<Timebase> timebases = new ArrayList<>();
    private final Timebase mtime = newTimebase(NANOS_PER_TICK);

    /** How many instructions all harts have begun. One that traps counts; one that cannot be fetched does not. */
    public long instructions() {
        return instructions;
    }

    public long nanos() {
        return (instructions << shift) + skippedNanos;
    }

    /** Before the first instruction: makes each one take 2 to this power nanoseconds. */
    public void setShift(int power) {
        shift = power;
    }

    /** The time that passed while every hart waited. */
    public long idleNanos() {
        return skippedNanos;
    }

    public Timebase mtime() {
        return mtime;
    }

    /** A count that goes up once in that many nanoseconds. */
    public Timebase newTimebase(long period) {
        Timebase timebase = new Timebase(this, period);
        timebases.add(timebase);
        return timebase;
    }

    /** Rings what is due, and says in how many instructions the next alarm is; the largest long if there is none. */
    public long ringAlarms() {
        long soonest = Long.MAX_VALUE;
        for (Timebase timebase : timebases) {
            soonest = Math.min(soonest, timebase.ringAlarms());
        }
        return soonest;
    }

    /** Before the first instruction: makes the time that the guest sees an input, which another machine supplies. */
    public void follow() {
        timebases.forEach(Timebase::follow);
    }

    /** How many instructions can run before the clock passes this time. */
    public long instructionsUpTo(long nanos) {
        return (nanos - nanos()) >> shift;
    }

    long instructionsIn(long nanos) {
        return (nanos + (1 << shift) - 1) >> shift;
    }

    void skipTo(long nanos) {
        skippedNanos += Math.max(0, nanos - nanos());
    }

    /** Lets the time of that many instructions pass without running them. */
    public void skip(long count) {
        skippedNanos += count << shift;
    }

    /** Lets time pass until the next timer, if one is set, so that it comes after this instruction. */
    public void skipToAlarm() {
        long untilAlarm = ringAlarms();
        skip(untilAlarm == Long.MAX_VALUE ? 0 : untilAlarm);
        endTurn();
    }

    /** Ends the running hart's turn after this instruction, because something may interrupt it. */
    public void endTurn() {
        limit = instructions;
    }

    @Override
    public Runnable save() {
        long savedInstructions = instructions;
        long savedSkipped = skippedNanos;
        List<Runnable> parts = timebases.stream().map(Timebase::save).toList();
        return () -> {
            instructions = savedInstructions;
            skippedNanos = savedSkipped;
            parts.forEach(Runnable::run);
        };
    }
}
