package tandem.emulator.hart;

import java.util.Arrays;
import tandem.emulator.isa.Sv39;

/** A direct-mapped cache of the pages of RAM that one kind of access is allowed to use. */
public final class Tlb {
    /** What {@link #lookup} gives for an address that it does not hold. No page of RAM lies there. */
    public static final long MISS = -1;

    private static final int ENTRIES = 256;

    /** Pairs of a tag and the distance from virtual to physical. */
    private final long[] entries = new long[2 * ENTRIES];

    /** Privilege and status, in tag bits that no page uses: an entry serves only the mode that filled it. */
    private long context;

    Tlb() {
        flush();
    }

    void setContext(int mode) {
        context = (long) mode << 4;
    }

    /** The physical address. An access that crosses into the next page misses, since its last byte gives the tag. */
    public long lookup(long address, int size) {
        int slot = slot(address);
        return entries[slot] == tag(address + size - 1) ? address + entries[slot + 1] : MISS;
    }

    void fill(long address, long physical) {
        int slot = slot(address);
        entries[slot] = tag(address);
        entries[slot + 1] = physical - address;
    }

    void flush() {
        Arrays.fill(entries, MISS);
    }

    private long tag(long address) {
        return Sv39.pageOf(address) | context;
    }

    private static int slot(long address) {
        return 2 * ((int) (address >>> Sv39.PAGE_SHIFT) & (ENTRIES - 1));
    }
}
