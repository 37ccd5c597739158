package tandem.emulator.device;

import java.util.List;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** The core-local interruptor: mtime, and for each hart a timer and a software interrupt. It drives Sstc too. */
public final class Clint implements Device, Stateful {
    private static final long MTIMECMP = 0x4000;
    private static final long MTIME = 0xbff8;

    private final Clock clock;
    private final List<Hart> harts;
    private final long[] alarms;

    public Clint(Clock clock, List<Hart> harts) {
        this.clock = clock;
        this.harts = harts;
        this.alarms = new long[harts.size()];
    }

    /** Brings every timer interrupt up to date, and says in how many instructions the next one is due. */
    public long updateTimers() {
        long soonest = Long.MAX_VALUE;
        for (Hart hart : harts) {
            soonest = Math.min(soonest, update(hart, Cause.MACHINE_TIMER_INTERRUPT, alarms[hart.id()]));
            soonest = Math.min(soonest, update(hart, Cause.SUPERVISOR_TIMER_INTERRUPT, hart.supervisorAlarm()));
        }
        return soonest;
    }

    /** Moves the clock up to the alarm that has raised this interrupt, if it is a timer's. */
    public void skipToAlarm(Hart hart, Cause interrupt) {
        long wait = switch (interrupt) {
            case MACHINE_TIMER_INTERRUPT -> clock.instructionsUntil(alarms[hart.id()]);
            case SUPERVISOR_TIMER_INTERRUPT -> clock.instructionsUntil(hart.supervisorAlarm());
            default -> Long.MAX_VALUE;
        };
        clock.skip(wait == Long.MAX_VALUE ? 0 : wait);
    }

    private long update(Hart hart, Cause timer, long alarm) {
        hart.setInterruptLine(timer, clock.hasReached(alarm));
        return clock.instructionsUntil(alarm);
    }

    @Override
    public boolean takes(long offset, int size) {
        return offset < MTIMECMP ? size == 4 : size >= 4;
    }

    @Override
    public long read(long offset, int size) {
        int shift = 8 * (int) (offset & 4);
        if (offset < 4L * harts.size()) {
            long pending = harts.get((int) offset / 4).csr(Csr.MIP);
            return (pending & Cause.MACHINE_SOFTWARE_INTERRUPT.bit()) != 0 ? 1 : 0;
        } else if (isAlarm(offset)) {
            return alarms[(int) (offset - MTIMECMP) / 8] >>> shift;
        }
        return (offset & ~4) == MTIME ? clock.ticks() >>> shift : 0;
    }

    @Override
    public void write(long offset, int size, long value) {
        if (offset < 4L * harts.size()) {
            harts.get((int) offset / 4).setInterruptLine(Cause.MACHINE_SOFTWARE_INTERRUPT, (value & 1) != 0);
        } else if (isAlarm(offset)) {
            int hart = (int) (offset - MTIMECMP) / 8;
            int shift = 8 * (int) (offset & 4);
            alarms[hart] = (alarms[hart] & ~(Alu.truncate(-1, size) << shift)) | value << shift;
            clock.endTurn();
        }
    }

    private boolean isAlarm(long offset) {
        return offset >= MTIMECMP && offset < MTIMECMP + 8L * alarms.length;
    }

    @Override
    public Runnable save() {
        long[] saved = alarms.clone();
        return () -> System.arraycopy(saved, 0, alarms, 0, saved.length);
    }
}
