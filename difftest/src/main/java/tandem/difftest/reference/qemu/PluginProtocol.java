package tandem.difftest.reference.qemu;

import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;

/** The header word of the plugin's records, as {@code protocol.h} describes it. */
final class PluginProtocol {
    static final int STEP = 0;
    static final int STATE = 1;
    static final int TRAP = 2;
    static final int WALK = 3;
    static final int PREFETCH = 4;
    static final int HART = 5;
    static final int HOLD = 6;
    static final int PAGE = 7;

    static final int TRAPPED = 1 << 13;
    static final int NO_RESULT = 1 << 14;
    static final int HAS_FLOATS = 1 << 15;

    static final int STALE = 1 << 28;

    private static final int TYPE_MASK = 7;
    private static final int OPERAND_SHIFT = 3;
    private static final int ACCESS_SHIFT = 9;
    private static final int SIZE_SHIFT = 11;
    private static final int PC_SHIFT = 16;

    private PluginProtocol() {}

    /** Of a step that completed. Without an access the size is 1. */
    static long step(long pc, int bits, int rd, int access, int size) {
        return ((long) bits << Integer.SIZE)
                | ((pc & Paging.OFFSET_MASK) << PC_SHIFT)
                | (long) ((Integer.numberOfTrailingZeros(size) << SIZE_SHIFT)
                        | (access << ACCESS_SHIFT)
                        | (rd << OPERAND_SHIFT));
    }

    static int type(long header) {
        return (int) header & TYPE_MASK;
    }

    static int operand(long header) {
        return (int) (header >>> OPERAND_SHIFT) & (Register.TOTAL - 1);
    }

    static int access(long header) {
        return (int) (header >>> ACCESS_SHIFT) & 3;
    }

    static HoldReason hold(long header) {
        return HoldReason.values()[(int) (header >>> ACCESS_SHIFT) & 7];
    }

    static int size(long header) {
        return 1 << ((header >>> SIZE_SHIFT) & 3);
    }

    static long offset(long header) {
        return (header >>> PC_SHIFT) & Paging.OFFSET_MASK;
    }
}
