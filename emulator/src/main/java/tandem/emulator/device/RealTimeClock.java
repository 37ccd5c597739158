package tandem.emulator.device;

import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import tandem.emulator.hart.Alarm;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Timebase;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** The Goldfish real-time clock: the nanoseconds since 1970, and one alarm. */
public final class RealTimeClock implements Device, Stateful {
    /** The date at reset. It is fixed, so that a run can be had again. */
    public static final Instant START = Instant.parse("2020-01-01T00:00:00Z");

    /** Reading the low half of the time keeps the high half for the next register. */
    public static final int TIME_LOW = 0;

    public static final int TIME_HIGH = 4;
    public static final int ALARM_STATUS = 0x18;

    private static final int ALARM_LOW = 8;
    private static final int ALARM_HIGH = 0xc;
    private static final int IRQ_ENABLED = 0x10;
    private static final int CLEAR_ALARM = 0x14;
    private static final int CLEAR_INTERRUPT = 0x1c;
    private static final List<String> NAMES = List.of(
            "TIME_LOW",
            "TIME_HIGH",
            "ALARM_LOW",
            "ALARM_HIGH",
            "IRQ_ENABLED",
            "CLEAR_ALARM",
            "ALARM_STATUS",
            "CLEAR_INTERRUPT",
            "reserved register");

    private final Timebase time;
    private final Alarm alarm;
    private final InterruptLine line;
    private long keptTime;
    private long alarmTime;
    private boolean isEnabled;
    private boolean isRunning;
    private boolean hasRung;

    public RealTimeClock(Clock clock, InterruptLine line) {
        this.time = clock.newTimebase(1);
        this.alarm = time.newAlarm(() -> {
            isRunning = false;
            setRung(true);
        });
        this.line = line;
        time.set(TimeUnit.SECONDS.toNanos(START.getEpochSecond()));
    }

    public Timebase time() {
        return time;
    }

    public Alarm alarm() {
        return alarm;
    }

    /** The machine that this one follows kept this high half. The low one could not show how often it came round. */
    public void hasKept(long high) {
        long missed = Math.max(0, high - (keptTime >>> Integer.SIZE)) << Integer.SIZE;
        keptTime += missed;
        time.reach(time.now() + missed);
    }

    private void setRung(boolean rung) {
        hasRung = rung;
        line.set(hasRung && isEnabled);
    }

    @Override
    public boolean takes(long offset, int size) {
        return size >= 4 && offset + size <= 4L * NAMES.size();
    }

    @Override
    public String registerName(long offset) {
        return NAMES.get((int) offset / 4);
    }

    @Override
    public long read(long offset, int size) {
        if (size == Long.BYTES) {
            return Halves.readBoth(this, offset);
        }
        return switch ((int) offset) {
            case TIME_LOW -> {
                keptTime = time.now();
                yield keptTime;
            }
            case TIME_HIGH -> keptTime >>> Integer.SIZE;
            case ALARM_LOW -> alarmTime;
            case ALARM_HIGH -> alarmTime >>> Integer.SIZE;
            case IRQ_ENABLED -> isEnabled ? 1 : 0;
            case ALARM_STATUS -> isRunning ? 1 : 0;
            default -> 0;
        };
    }

    @Override
    public void write(long offset, int size, long value) {
        if (size == Long.BYTES) {
            Halves.writeBoth(this, offset, value);
            return;
        }
        switch ((int) offset) {
            case TIME_LOW, TIME_HIGH -> time.set(Halves.with(time.now(), offset, value));
            case ALARM_HIGH -> alarmTime = Halves.with(alarmTime, offset, value);
            case ALARM_LOW -> {
                alarmTime = Halves.with(alarmTime, offset, value);
                isRunning = true;
                alarm.setFor(alarmTime);
            }
            case IRQ_ENABLED -> {
                isEnabled = (value & 1) != 0;
                setRung(hasRung);
            }
            case CLEAR_ALARM -> {
                isRunning = false;
                alarm.cancel();
            }
            case CLEAR_INTERRUPT -> setRung(false);
            default -> {}
        }
    }

    @Override
    public Runnable save() {
        long savedTime = keptTime;
        long savedAlarm = alarmTime;
        boolean wasEnabled = isEnabled;
        boolean wasRunning = isRunning;
        boolean hadRung = hasRung;
        return () -> {
            keptTime = savedTime;
            alarmTime = savedAlarm;
            isEnabled = wasEnabled;
            isRunning = wasRunning;
            hasRung = hadRung;
        };
    }
}
