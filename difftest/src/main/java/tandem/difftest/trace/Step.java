package tandem.difftest.trace;

import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Commit;

/**
 * One instruction that the reference ran. Every source knows its pc and whether it trapped, in which case an
 * {@link Event.Trapped} follows. The rest of the commit holds only where {@link #known} says so.
 */
public final class Step {
    public static final int BITS = 1;

    /** Which register was written, and its value. */
    public static final int RESULT = 1 << 1;

    /** Whether memory was loaded or stored, and the virtual address. */
    public static final int ADDRESS = 1 << 2;

    /** The size, the physical address and the value loaded. */
    public static final int PHYSICAL = 1 << 3;

    public static final int STORED = 1 << 4;
    public static final int FCSR = 1 << 5;
    public static final int EVERYTHING = BITS | RESULT | ADDRESS | PHYSICAL | STORED | FCSR;

    public final Commit commit = new Commit();
    public int known = EVERYTHING;

    /** The hart's registers afterwards, from a source that has them but does not know the result. */
    public @Nullable State after;

    public boolean knows(int parts) {
        return (known & parts) == parts;
    }
}
