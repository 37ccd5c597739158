package tandem.emulator.hart;

import tandem.emulator.memory.Stateful;

/** Virtual time, which all harts share. It advances with each instruction, and jumps while they all wait. */
public final class Clock implements Stateful {
    /** An instruction takes 2 to this power nanoseconds. */
    public static final int SHIFT = 5;

    /** The period of mtime. */
    public static final long NANOS_PER_TICK = 100;

    long instructions;

    /** The running hart returns when {@code instructions} gets here. */
    long limit;

    private long skippedNanos;

    /** How many instructions all harts have begun. One that traps counts; one that cannot be fetched does not. */
    public long instructions() {
        return instructions;
    }

    public long nanos() {
        return (instructions << SHIFT) + skippedNanos;
    }

    /** The time that passed while every hart waited. */
    public long idleNanos() {
        return skippedNanos;
    }

    /** The value of mtime. */
    public long ticks() {
        return nanos() / NANOS_PER_TICK;
    }

    public boolean hasReached(long tick) {
        return Long.compareUnsigned(ticks(), tick) >= 0;
    }

    /** How many more instructions bring mtime to {@code tick}; the largest long if it is past or out of reach. */
    public long instructionsUntil(long tick) {
        if (hasReached(tick) || Long.compareUnsigned(tick, Long.MAX_VALUE / 2 / NANOS_PER_TICK) > 0) {
            return Long.MAX_VALUE;
        }
        return (tick * NANOS_PER_TICK - nanos() + (1 << SHIFT) - 1) >> SHIFT;
    }

    /** Lets the time of that many instructions pass without running them. */
    public void skip(long count) {
        skippedNanos += count << SHIFT;
    }

    /** Ends the running hart's turn after this instruction, because something may interrupt it. */
    public void endTurn() {
        limit = instructions;
    }

    @Override
    public Runnable save() {
        long savedInstructions = instructions;
        long savedSkipped = skippedNanos;
        return () -> {
            instructions = savedInstructions;
            skippedNanos = savedSkipped;
        };
    }
}
