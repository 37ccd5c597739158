package tandem.difftest.guest;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import tandem.difftest.io.TailBuffer;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;

/**
 * Tells a kernel that hangs from one that is slow. Progress is anything done in user mode, at the console or on the
 * disk. Without it, harts that keep returning to the same few states hang; anything else gets five minutes.
 */
final class HangWatch {
    private static final long SAMPLE_NANOS = 1L << (19 + Clock.SHIFT);
    private static final int SPINNING_SAMPLES = 256;
    private static final int TRAPPING_SAMPLES = 2;
    private static final int SAMPLES_BETWEEN_TICKS = 32;
    private static final int FEW_STATES = 24;
    private static final int LONGEST_PROMPT = 80;
    private static final long PATIENCE_NANOS = 300_000_000_000L;

    private final Machine machine;
    private final TailBuffer console;
    private final FatalTrapWatch traps;
    private final Set<Long> states = new HashSet<>();

    /** For each hart, the samples since it last took an interrupt in the kernel proper. */
    private final int[] uninterrupted;

    private long userTraps;
    private long lastProgress;
    private long progressNanos;
    private long sampleNanos;
    private int samples;

    HangWatch(Machine machine, TailBuffer console, FatalTrapWatch traps) {
        this.machine = machine;
        this.console = console;
        this.traps = traps;
        this.uninterrupted = new int[machine.harts().size()];
        machine.onTrap((hart, from, trap) -> {
            userTraps += from == Privilege.USER ? 1 : 0;
            if (trap.isInterrupt() && hart.privilege() == Privilege.SUPERVISOR) {
                uninterrupted[hart.id()] = 0;
            }
        });
    }

    void excuseSilence() {
        progressNanos = machine.clock().nanos();
    }

    /** Why the kernel is taken to hang, if it is. */
    Optional<String> poll() {
        long now = machine.clock().nanos();
        if (now - sampleNanos < SAMPLE_NANOS) {
            return Optional.empty();
        }
        sampleNanos = now;
        long progress = userTraps + console.total() + machine.virtio().accesses();
        if (progress != lastProgress || machine.harts().stream().anyMatch(hart -> hart.privilege() == Privilege.USER)) {
            lastProgress = progress;
            progressNanos = now;
            forgetSamples();
        } else if (spins()) {
            return traps.trapLoop().or(() -> Optional.of("the kernel hangs: it spins with interrupts off"));
        } else if (now - progressNanos > PATIENCE_NANOS) {
            return Optional.of("the kernel hangs, or a command waits for input: for five minutes of the guest's time"
                    + " no user code ran, and the console and the disk were silent" + promptAdvice());
        }
        return Optional.empty();
    }

    /** Harts that take timer interrupts are idle, and cannot help one that spins for a lock. */
    private boolean spins() {
        long state = 0;
        for (Hart hart : machine.harts()) {
            if ((++uninterrupted[hart.id()] > SAMPLES_BETWEEN_TICKS && !hart.isWaiting())
                    || FatalTrapWatch.cannotFetchHandler(hart)) {
                state = fingerprint(hart);
                states.add(state);
            }
        }
        if (state == 0 || states.size() > FEW_STATES * machine.harts().size()) {
            forgetSamples();
        }
        return ++samples > (traps.trapLoop().isPresent() ? TRAPPING_SAMPLES : SPINNING_SAMPLES);
    }

    private void forgetSamples() {
        states.clear();
        samples = 0;
    }

    private static long fingerprint(Hart hart) {
        long[] registers = new long[Register.COUNT];
        Arrays.setAll(registers, hart::register);
        return (hart.pc() << 32 ^ Arrays.hashCode(registers)) | Long.MIN_VALUE;
    }

    private String promptAdvice() {
        String line = PromptPattern.lastLine(console.toString());
        return line.isBlank() || line.length() > LONGEST_PROMPT
                ? ""
                : ". If the console's last line is a prompt, give --prompt '" + line + "'";
    }
}
