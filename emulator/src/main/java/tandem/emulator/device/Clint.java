package tandem.emulator.device;

import java.util.List;
import tandem.emulator.hart.Alarm;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Timebase;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** The core-local interruptor: mtime, and for each hart a timer and a software interrupt. */
public final class Clint implements Device, Stateful {
    /** The offset of mtime. */
    public static final long MTIME = 0xbff8;

    private static final long MTIMECMP = 0x4000;

    private final Profile profile;
    private final Timebase mtime;
    private final List<Hart> harts;
    private final List<Alarm> alarms;
    private final long[] compares;

    public Clint(Timebase mtime, List<Hart> harts, Profile profile) {
        this.profile = profile;
        this.mtime = mtime;
        this.harts = harts;
        this.alarms = harts.stream()
                .map(hart -> mtime.newAlarm(() -> hart.interrupts().setLine(Cause.MACHINE_TIMER_INTERRUPT, true)))
                .toList();
        this.compares = new long[harts.size()];
        if (!profile.has(Trait.TIMER_STARTS_UNSET)) {
            harts.forEach(this::setAlarm);
        }
    }

    /** The one that raises this hart's machine timer interrupt. */
    public Alarm alarm(Hart hart) {
        return alarms.get(hart.id());
    }

    private void setAlarm(Hart hart) {
        hart.interrupts().setLine(Cause.MACHINE_TIMER_INTERRUPT, false);
        alarm(hart).setFor(compares[hart.id()]);
    }

    @Override
    public boolean takes(long offset, int size) {
        return offset < MTIMECMP ? size == 4 : size >= 4;
    }

    @Override
    public String registerName(long offset) {
        if (offset < MTIMECMP) {
            return "msip of hart " + offset / 4;
        }
        return offset < MTIME ? "mtimecmp of hart " + (offset - MTIMECMP) / 8 : "mtime";
    }

    @Override
    public long read(long offset, int size) {
        if (offset < 4L * harts.size()) {
            long pending = harts.get((int) offset / 4).csr(Csr.MIP);
            return (pending & Cause.MACHINE_SOFTWARE_INTERRUPT.bit()) != 0 ? 1 : 0;
        } else if (isCompare(offset)) {
            return Halves.from(compares[(int) (offset - MTIMECMP) / 8], offset);
        }
        return offset >= MTIME ? Halves.from(mtime.now(), offset) : 0;
    }

    @Override
    public void write(long offset, int size, long value) {
        if (offset < 4L * harts.size()) {
            harts.get((int) offset / 4).interrupts().setLine(Cause.MACHINE_SOFTWARE_INTERRUPT, (value & 1) != 0);
        } else if (isCompare(offset)) {
            int hart = (int) (offset - MTIMECMP) / 8;
            compares[hart] = merge(compares[hart], offset, size, value);
            setAlarm(harts.get(hart));
        } else if (offset >= MTIME && !profile.has(Trait.MTIME_IS_READ_ONLY)) {
            mtime.set(merge(mtime.now(), offset, size, value));
            harts.forEach(this::setAlarm);
        }
    }

    /** A 64-bit register after a write to all of it, or to a half. */
    private static long merge(long old, long offset, int size, long value) {
        return size == Long.BYTES ? value : Halves.with(old, offset, value);
    }

    private boolean isCompare(long offset) {
        return offset >= MTIMECMP && offset < MTIMECMP + 8L * compares.length;
    }

    @Override
    public Runnable save() {
        long[] saved = compares.clone();
        return () -> System.arraycopy(saved, 0, compares, 0, saved.length);
    }
}
