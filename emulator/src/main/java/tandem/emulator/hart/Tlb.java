package tandem.emulator.hart;

import java.util.Arrays;
import tandem.emulator.isa.Paging;

/** A direct-mapped cache of the pages of RAM that one kind of access is allowed to use. */
final class Tlb {
    /** What {@link #lookup} gives for an address that it does not hold. No page of RAM lies there. */
    static final long MISS = -1;

    private static final int ENTRIES = 256;

    /** Pairs of a tag and the distance from virtual to physical. */
    private final long[] entries = new long[2 * ENTRIES];

    /** Privilege and status, in tag bits that no page uses: an entry serves only the mode that filled it. */
    private long context;

    /**
     * The first slots to be filled since the last flush. A kernel's visit fills so few that it pays to clear only them.
     */
    private final int[] filled = new int[ENTRIES / 8];

    private int fills;

    Tlb() {
        Arrays.fill(entries, MISS);
    }

    void setContext(int mode) {
        context = (long) mode << 4;
    }

    /** The physical address. An access that crosses into the next page misses, since its last byte gives the tag. */
    long lookup(long address, int size) {
        int slot = slot(address);
        return entries[slot] == tag(address + size - 1) ? address + entries[slot + 1] : MISS;
    }

    void fill(long address, long physical) {
        int slot = slot(address);
        if (fills < filled.length) {
            filled[fills++] = slot;
        }
        entries[slot] = tag(address);
        entries[slot + 1] = physical - address;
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
            if (Paging.pageOf(entries[slot]) + entries[slot + 1] == frame) {
                entries[slot] = MISS;
            }
        }
    }

    private long tag(long address) {
        return Paging.pageOf(address) | context;
    }

    private static int slot(long address) {
        return 2 * ((int) (address >>> Paging.PAGE_SHIFT) & (ENTRIES - 1));
    }
}
