package tandem.difftest.guest;

import tandem.difftest.guest.kernel.SystemCalls;
import tandem.emulator.device.VirtioBlock;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/**
 * Measures how long a guest has had nothing to do, so that an interactive run can sleep for as long. Most years' xv6
 * has no {@code wfi} in its scheduler, and spins instead. It counts as idle from a read of standard input until the
 * next trap from user mode.
 */
public final class IdleTime {
    /** What is reported for a guest that has stopped altogether, and so has no clock to go by. */
    private static final long STANDSTILL_NANOS = 50_000_000;

    /**
     * Our disk answers at once. MIT's kernels of 2020 then miss the wake-up, and wait in {@code wfi} for up to this
     * tick. They would not on QEMU, so that wait is not passed on.
     */
    private static final long TICK_NANOS = 100_000_000;

    private final Clock clock;
    private final VirtioBlock disk;
    private long lastAccesses;
    private long diskNanos = -TICK_NANOS;
    private long lastNanos;
    private long lastIdleNanos;
    private long lastInstructions = -1;
    private boolean isReading;

    /** When a key or a trap from user mode last showed that there was work. */
    private long busyNanos;

    public IdleTime(Machine machine) {
        this.clock = machine.clock();
        this.disk = machine.virtio();
        machine.onTrap((hart, from, trap) -> {
            if (from == Privilege.USER) {
                busyNanos = clock.nanos();
                isReading = isReadOfInput(hart, trap);
            }
        });
    }

    /** Whether the trap that this hart has just taken is a process's read of its standard input. */
    public static boolean isReadOfInput(Hart hart, Trap trap) {
        return trap.is(Cause.USER_ECALL)
                && hart.register(Register.A7) == SystemCalls.READ
                && hart.register(Register.A0) == 0;
    }

    public void keyTyped() {
        busyNanos = clock.nanos();
    }

    /** The nanoseconds of the guest's time that it has spent idle since the last call. */
    public long take() {
        long passed = clock.nanos() - lastNanos;
        if (disk.accesses() != lastAccesses) {
            lastAccesses = disk.accesses();
            diskNanos = clock.nanos();
        }
        long waited = Math.min(clock.idleNanos() - lastIdleNanos, Math.max(0, clock.nanos() - diskNanos - TICK_NANOS));
        boolean hasStopped = passed == 0 && clock.instructions() == lastInstructions;
        boolean hasOnlySpun = isReading && busyNanos < lastNanos;
        lastNanos = clock.nanos();
        lastIdleNanos = clock.idleNanos();
        lastInstructions = clock.instructions();
        return hasStopped ? STANDSTILL_NANOS : hasOnlySpun ? passed : waited;
    }
}
