package tandem.difftest.reference.qemu;

import java.util.List;
import tandem.emulator.hart.Hart;

/** Decides which of QEMU's harts run. At each hold the emulator stands where QEMU does, and may be looked at. */
@FunctionalInterface
public interface Conductor {
    /**
     * The hart that is held runs one more instruction, whether or not it is allowed to go on.
     *
     * @param allowed a bit for each hart that may run; with none, QEMU has its own way
     * @param leg after so many instructions QEMU holds again
     * @param stops and before any at these addresses, of which there are at most four
     */
    record Direction(int allowed, long leg, List<Long> stops) {
        public static final Direction NONE = new Direction(0, 0, List.of());
    }

    Direction atHold(HoldReason reason, Hart hart);
}
