package tandem.emulator.isa;

/** The geometry of Sv39 paging, and the fields of satp. */
public final class Sv39 {
    public static final int PAGE_SHIFT = 12;
    public static final int PAGE_SIZE = 1 << PAGE_SHIFT;
    public static final long OFFSET_MASK = PAGE_SIZE - 1;
    public static final int ENTRIES = 512;
    public static final int TOP_LEVEL = 2;

    private static final long MODE = 8;
    private static final int MODE_SHIFT = 60;
    private static final long PPN_MASK = (1L << 44) - 1;

    private Sv39() {}

    public static boolean isEnabled(long satp) {
        return satp >>> MODE_SHIFT == MODE;
    }

    public static boolean isBare(long satp) {
        return satp >>> MODE_SHIFT == 0;
    }

    /** How many levels the mode of satp asks for, if it is one of Sv39, Sv48 and Sv57. */
    public static int levels(long satp) {
        return (int) ((satp >>> MODE_SHIFT) - MODE) + TOP_LEVEL + 1;
    }

    public static long satp(long root) {
        return MODE << MODE_SHIFT | root >>> PAGE_SHIFT;
    }

    /** The physical address of the top table. */
    public static long root(long satp) {
        return (satp & PPN_MASK) << PAGE_SHIFT;
    }

    public static boolean isCanonical(long address) {
        return address << 25 >> 25 == address;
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
