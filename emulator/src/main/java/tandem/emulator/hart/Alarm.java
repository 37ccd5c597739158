package tandem.emulator.hart;

import tandem.emulator.memory.Stateful;

/** Something that is to happen once, when a {@link Timebase} gets to a value. */
public final class Alarm implements Stateful {
    /** A wait of more nanoseconds never ends. */
    private static final long LONGEST_WAIT = Long.MAX_VALUE / 2;

    private static final long NO_DELAY = -1;

    private final Timebase time;
    private final Runnable action;
    private boolean isSet;

    /** The two differ only while the timebase follows another machine, whose time is not known at each moment. */
    private long earliest;

    private long latest;

    /** The length of a wait that began at an unknown time. While there is one, {@code latest} means nothing. */
    private long openDelay = NO_DELAY;

    Alarm(Timebase time, Runnable action) {
        this.time = time;
        this.action = action;
    }

    /** Sets it for an unsigned value. If that has passed, it rings at once. */
    public void setFor(long value) {
        long now = time.now();
        isSet = Long.compareUnsigned(value - now, LONGEST_WAIT / time.period) <= 0;
        earliest = value;
        latest = value;
        openDelay = NO_DELAY;
        time.clock.endTurn();
        if (Long.compareUnsigned(now, value) >= 0) {
            ring();
        }
    }

    public void setAfter(long nanos) {
        setFor(time.now() + nanos / time.period);
        openDelay = nanos / time.period + 1;
    }

    public void cancel() {
        isSet = false;
    }

    public boolean isSet() {
        return isSet;
    }

    /** The machine that the timebase follows shows that this alarm has rung, and so how much time has passed. */
    public void hasRung() {
        if (isSet) {
            time.reach(earliest);
            ring();
        }
    }

    private void ring() {
        isSet = false;
        action.run();
    }

    /** Gives the periods that are left, or the largest long if it is not set afterwards. */
    long ringIfDue(long now) {
        if (isSet && now - earliest >= 0) {
            ring();
        }
        return isSet ? earliest - now : Long.MAX_VALUE;
    }

    void ringIfOverdue(long now) {
        if (isSet && openDelay == NO_DELAY && now - latest > 0) {
            ring();
        }
    }

    void wasSetBy(long now) {
        if (openDelay != NO_DELAY) {
            latest = now + openDelay;
            openDelay = NO_DELAY;
        }
    }

    /** How much of the wait had passed on another machine is not known, so there it may end at any time. */
    void shift(long distance) {
        earliest = time.isFollowing() ? time.now() : earliest + distance;
        latest += distance;
    }

    @Override
    public Runnable save() {
        boolean wasSet = isSet;
        long savedEarliest = earliest;
        long savedLatest = latest;
        long savedDelay = openDelay;
        return () -> {
            isSet = wasSet;
            earliest = savedEarliest;
            latest = savedLatest;
            openDelay = savedDelay;
        };
    }
}
