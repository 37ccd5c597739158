package tandem.emulator.isa;

/** The fields of a page-table entry. */
public final class Pte {
    public static final long VALID = 1;
    public static final long READ = 1 << 1;
    public static final long WRITE = 1 << 2;
    public static final long EXECUTE = 1 << 3;
    public static final long USER = 1 << 4;
    public static final long GLOBAL = 1 << 5;
    public static final long ACCESSED = 1 << 6;
    public static final long DIRTY = 1 << 7;

    /** The letter of each flag, from bit 0 up. */
    public static final String FLAG_LETTERS = "VRWXUGAD";

    private static final int PPN_SHIFT = 10;
    private static final int RESERVED_SHIFT = 54;

    private Pte() {}

    public static long of(long physicalAddress, long flags) {
        return physicalAddress >>> Paging.PAGE_SHIFT << PPN_SHIFT | flags;
    }

    public static boolean has(long pte, long flags) {
        return (pte & flags) == flags;
    }

    public static boolean isValid(long pte) {
        return has(pte, VALID);
    }

    public static boolean isLeaf(long pte) {
        return (pte & (READ | WRITE | EXECUTE)) != 0;
    }

    /** Whether the entry points to a table of the next level. */
    public static boolean isBranch(long pte) {
        return isValid(pte) && !isLeaf(pte);
    }

    public static boolean hasReservedBits(long pte) {
        return pte >>> RESERVED_SHIFT != 0;
    }

    /** The physical address of the page or table that the entry points to. */
    public static long address(long pte) {
        return (pte & ((1L << RESERVED_SHIFT) - 1)) >>> PPN_SHIFT << Paging.PAGE_SHIFT;
    }

    /** The same for a hart that takes the reserved bits, where it lets them pass, as more of the address. */
    public static long wideAddress(long pte) {
        return pte >>> PPN_SHIFT << Paging.PAGE_SHIFT;
    }

    /** The flags as letters, such as {@code VRW-U-AD}. */
    public static String flags(long pte) {
        StringBuilder letters = new StringBuilder();
        for (int bit = 0; bit < FLAG_LETTERS.length(); bit++) {
            letters.append((pte >>> bit & 1) != 0 ? FLAG_LETTERS.charAt(bit) : '-');
        }
        return letters.toString();
    }
}
