package tandem.emulator.hart;

import java.util.ArrayList;
import java.util.List;
import tandem.emulator.memory.Stateful;

/**
 * A count that goes up with time, such as mtime, and the alarms that are set by it. While it follows another machine
 * it stands at the latest value that that machine is known to have reached.
 */
public final class Timebase implements Stateful {
    final Clock clock;

    /** In nanoseconds. */
    final long period;

    private final List<Alarm> alarms = new ArrayList<>();
    private long offset;
    private boolean isFollowing;

    /** How many periods the other machine is known to have run. */
    private long followed;

    Timebase(Clock clock, long period) {
        this.clock = clock;
        this.period = period;
    }

    public long now() {
        return offset + (isFollowing ? followed : clock.nanos() / period);
    }

    /** Changes the count. Each alarm keeps the time that it has left. */
    public void set(long value) {
        long shift = value - now();
        offset += shift;
        alarms.forEach(alarm -> alarm.shift(shift));
    }

    public Alarm newAlarm(Runnable action) {
        Alarm alarm = new Alarm(this, action);
        alarms.add(alarm);
        return alarm;
    }

    /** Rings what is due, and says in how many instructions the next alarm is; the largest long if there is none. */
    long ringAlarms() {
        long now = now();
        long soonest = Long.MAX_VALUE;
        for (Alarm alarm : alarms) {
            soonest = Math.min(soonest, alarm.ringIfDue(now));
        }
        return soonest == Long.MAX_VALUE ? soonest : clock.instructionsIn(soonest * period - clock.nanos() % period);
    }

    /** From now on the count moves only by {@link #reach} and {@link #observe}. */
    void follow() {
        isFollowing = true;
    }

    boolean isFollowing() {
        return isFollowing;
    }

    /** The other machine's count is at least this. An alarm may be a period late, so only older ones must ring. */
    public void reach(long value) {
        if (value - now() > 0) {
            followed += value - now();
            clock.skipTo(followed * period);
            alarms.forEach(alarm -> alarm.ringIfOverdue(value));
        }
    }

    /** The other machine's count is exactly this. If that is behind this one, this one stays. */
    public void observe(long value) {
        alarms.forEach(alarm -> alarm.wasSetBy(value));
        reach(value);
    }

    @Override
    public Runnable save() {
        long savedOffset = offset;
        long savedFollowed = followed;
        List<Runnable> parts = alarms.stream().map(Alarm::save).toList();
        return () -> {
            offset = savedOffset;
            followed = savedFollowed;
            parts.forEach(Runnable::run);
        };
    }
}
