package tandem.emulator.isa;

/** The geometry of Sv39, Sv48 and Sv57 paging, and the fields of satp. Level 0 has the smallest pages. */
public final class Paging {
    public static final int PAGE_SHIFT = 12;
    public static final int PAGE_SIZE = 1 << PAGE_SHIFT;
    public static final long OFFSET_MASK = PAGE_SIZE - 1;
    public static final int ENTRIES = 512;
    public static final int SV39_TOP_LEVEL = 2;
    public static final int SV48_TOP_LEVEL = 3;
    public static final int SV57_TOP_LEVEL = 4;

    private static final long SV39_MODE = 8;
    private static final int MODE_SHIFT = 60;
    private static final long PPN_MASK = (1L << 44) - 1;

    private Paging() {}

    public static boolean isEnabled(long satp) {
        return topLevel(satp) >= SV39_TOP_LEVEL && topLevel(satp) <= SV57_TOP_LEVEL;
    }

    public static boolean isBare(long satp) {
        return satp >>> MODE_SHIFT == 0;
    }

    /** The level of the root table, if paging is enabled. */
    public static int topLevel(long satp) {
        return (int) ((satp >>> MODE_SHIFT) - SV39_MODE) + SV39_TOP_LEVEL;
    }

    /** For Sv39. */
    public static long satp(long root) {
        return satp(root, SV39_TOP_LEVEL);
    }

    public static long satp(long root, int topLevel) {
        return (SV39_MODE + topLevel - SV39_TOP_LEVEL) << MODE_SHIFT | root >>> PAGE_SHIFT;
    }

    /** The physical address of the top table. */
    public static long root(long satp) {
        return (satp & PPN_MASK) << PAGE_SHIFT;
    }

    /** The address with the bits that no level translates made equal to the highest that one does. */
    public static long canonical(long address, int topLevel) {
        int unused = Long.SIZE - PAGE_SHIFT - 9 * (topLevel + 1);
        return address << unused >> unused;
    }

    public static boolean isCanonical(long address, int topLevel) {
        return canonical(address, topLevel) == address;
    }

    /** How many bytes one entry of this level maps. */
    public static long span(int level) {
        return 1L << (PAGE_SHIFT + 9 * level);
    }

    public static int index(long address, int level) {
        return (int) (address >>> (PAGE_SHIFT + 9 * level)) & (ENTRIES - 1);
    }

    public static long pageOf(long address) {
        return address & ~OFFSET_MASK;
    }

    /** The address-space identifier. */
    public static long space(long satp) {
        return satp >>> 44 & 0xffff;
    }
}
