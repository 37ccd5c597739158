package tandem.difftest.lockstep;

import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/**
 * Whose turn it is, and what happened to the others meanwhile. QEMU's plugin sees a hart only as it begins an
 * instruction. So the records that open a turn, up to its first state, are late: a step there may have run before the
 * other harts did, and an interrupt may have been taken at any moment of the pause.
 */
final class HartTurns implements Stateful {
    private final Machine machine;
    private final Clock clock;
    private Hart running;

    /** For each hart, the bits of mip that changed in its latest pause, and the time when that began. */
    private long[] changed;

    private long[] pausedAt;
    private long firstIndex;
    private boolean isOpening;

    HartTurns(Machine machine) {
        this.machine = machine;
        this.clock = machine.clock();
        this.running = machine.harts().get(0);
        this.changed = new long[machine.harts().size()];
        this.pausedAt = new long[changed.length];
    }

    Hart running() {
        return running;
    }

    void switchTo(int id) {
        changed[running.id()] = 0;
        pausedAt[running.id()] = clock.mtime().now();
        running = machine.harts().get(id);
        firstIndex = clock.instructions();
        isOpening = true;
    }

    void stateSeen() {
        isOpening = false;
    }

    void changed(Hart hart, long interrupts) {
        if (!hart.equals(running)) {
            changed[hart.id()] |= interrupts;
        }
    }

    /** Whether the instruction that is next may have run before the pause. */
    boolean isStepLate() {
        return isOpening && clock.instructions() == firstIndex;
    }

    long timeAtPause() {
        return pausedAt[running.id()];
    }

    /** The bits of mip that changed while the hart stood still, if it has run at most one instruction since. */
    long changedInPause() {
        return clock.instructions() <= firstIndex + 1 ? changed[running.id()] : 0;
    }

    /** The bits of mip that may have had either value when the hart took the interrupt that is next. */
    long uncertainBeforeTrap() {
        return isOpening ? changedInPause() : 0;
    }

    @Override
    public Runnable save() {
        Hart savedRunning = running;
        long[] savedChanged = changed.clone();
        long[] savedPausedAt = pausedAt.clone();
        long savedIndex = firstIndex;
        boolean wasOpening = isOpening;
        return () -> {
            running = savedRunning;
            changed = savedChanged.clone();
            pausedAt = savedPausedAt.clone();
            firstIndex = savedIndex;
            isOpening = wasOpening;
        };
    }
}
