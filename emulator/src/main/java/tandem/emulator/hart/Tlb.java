package tandem.emulator.hart;

import java.util.Arrays;
import tandem.emulator.isa.Paging;

/**
 * A direct-mapped cache of the pages of RAM that one kind of access is allowed to use. Generated code keeps {@link
 * #entries} and {@link #context} in locals, and calls the static methods by name.
 */
public final class Tlb {
    /** What {@link #lookup} gives for an address that it does not hold. No page of RAM lies there. */
    static final long MISS = -1;

    private static final int ENTRIES = 256;

    /** Pairs of a tag and the distance from a virtual address to its offset into RAM. */
    public final long[] entries = new long[2 * ENTRIES];

    /** Privilege and status, in tag bits that no page uses: an entry serves only the mode that filled it. */
    public long context;

    private final long ramBase;

    /**
     * The first slots to be filled since the last flush. A kernel's visit fills so few that it pays to clear only them.
     */
    private final int[] filled = new int[ENTRIES / 8];

    private int fills;

    Tlb(long ramBase) {
        this.ramBase = ramBase;
        Arrays.fill(entries, MISS);
    }

    void setContext(int mode) {
        context = (long) mode << 4;
    }

    /** An access that crosses into the next page misses, since its last byte gives the tag. */
    public static boolean holds(long[] entries, long context, long address, int size) {
        return entries[slot(address)] == (Paging.pageOf(address + size - 1) | context);
    }

    /** Where in RAM an address lies that the TLB holds. */
    public static int offset(long[] entries, long address) {
        return (int) (address + entries[slot(address) + 1]);
    }

    /** The physical address. */
    long lookup(long address, int size) {
        return holds(entries, context, address, size) ? ramBase + offset(entries, address) : MISS;
    }

    void fill(long address, long physical) {
        int slot = slot(address);
        if (fills < filled.length) {
            filled[fills++] = slot;
        }
        entries[slot] = Paging.pageOf(address) | context;
        entries[slot + 1] = physical - ramBase - address;
    }

    void flush() {
        if (fills == filled.length) {
            Arrays.fill(entries, MISS);
        }
        while (fills > 0) {
            entries[filled[--fills]] = MISS;
        }
    }

    /** Drops whatever leads to this page of RAM. */
    void forget(long frame) {
        boolean isCrowded = fills == filled.length;
        for (int i = 0; i < (isCrowded ? ENTRIES : fills); i++) {
            int slot = isCrowded ? 2 * i : filled[i];
            if (Paging.pageOf(entries[slot]) + entries[slot + 1] == frame - ramBase) {
                entries[slot] = MISS;
            }
        }
    }

    private static int slot(long address) {
        return (int) (address >>> (Paging.PAGE_SHIFT - 1)) & (2 * ENTRIES - 2);
    }
}
