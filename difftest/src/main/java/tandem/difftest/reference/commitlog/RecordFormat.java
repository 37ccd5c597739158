package tandem.difftest.reference.commitlog;

import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;

/**
 * The binary records that {@code tandem.h} sends, as little-endian words of 64 bits. The manual's page on formats has
 * the layout. A record starts with a head, whose top four bits are its type.
 */
final class RecordFormat {
    static final int VERSION = 1;
    /** A flag beside the version: the sender waits for a byte after each record. */
    static final long WAITS = 1L << 32;

    static final int RETIRE = 1;
    static final int PLACE = 2;
    static final int TRAP = 3;
    static final int CSR = 4;
    static final int END = 5;
    /**
     * The call had an argument that no record can hold. The head has the argument's number, and then comes its value.
     */
    static final int REFUSED = 6;

    /** Of any record, in words. */
    static final int LONGEST = 5;

    private static final int OFFSET_SHIFT = 32;
    private static final int RD_SHIFT = 44;
    private static final int PRIVILEGE_SHIFT = 50;
    private static final int LOADS_SHIFT = 52;
    private static final int STORE_SIZE_SHIFT = 53;
    private static final int SPARE_SHIFT = 57;
    private static final int TYPE_SHIFT = 60;

    private RecordFormat() {}

    static int type(long head) {
        return (int) (head >>> TYPE_SHIFT);
    }

    /** How many words the record has. */
    static int length(long head) {
        return switch (type(head)) {
            case RETIRE -> 1 + (rd(head) != 0 ? 1 : 0) + (loads(head) ? 1 : 0) + (storeSize(head) != 0 ? 2 : 0);
            case TRAP -> 4;
            case PLACE, CSR, REFUSED -> 2;
            default -> 1;
        };
    }

    /** The head of an instruction's record, without its privilege. */
    static long retire(long pc, int bits, int rd, boolean loads, int storeSize) {
        return (long) RETIRE << TYPE_SHIFT
                | (long) storeSize << STORE_SIZE_SHIFT
                | (loads ? 1L : 0) << LOADS_SHIFT
                | (long) rd << RD_SHIFT
                | (pc & Paging.OFFSET_MASK) << OFFSET_SHIFT
                | Integer.toUnsignedLong(bits);
    }

    static long inMode(Privilege privilege) {
        return (long) privilege.code() << PRIVILEGE_SHIFT;
    }

    static long place(int hart) {
        return (long) PLACE << TYPE_SHIFT | hart;
    }

    static boolean hasSpareBits(long head) {
        int used = type(head) == RETIRE ? SPARE_SHIFT : Short.SIZE;
        return head << (Long.SIZE - TYPE_SHIFT) >>> (Long.SIZE - TYPE_SHIFT + used) != 0;
    }

    private static int rd(long head) {
        return (int) (head >>> RD_SHIFT) & (Register.TOTAL - 1);
    }

    private static boolean loads(long head) {
        return (head >>> LOADS_SHIFT & 1) != 0;
    }

    private static int storeSize(long head) {
        return (int) (head >>> STORE_SIZE_SHIFT) & 0xf;
    }

    /** Fills in all but the hart and the CSRs, from the instruction's record that starts at this word. */
    static void readRetire(long[] words, int start, long page, CommitLine into) {
        long head = words[start];
        int at = start + 1;
        into.bits = (int) head;
        into.pc = page | (head >>> OFFSET_SHIFT & Paging.OFFSET_MASK);
        into.privilege = (int) (head >>> PRIVILEGE_SHIFT) & 3;
        into.rd = rd(head);
        into.result = into.rd == 0 ? 0 : words[at++];
        into.loads = loads(head);
        into.loadAddress = into.loads ? words[at++] : 0;
        into.storeSize = storeSize(head);
        if (into.storeSize != 0) {
            into.storeAddress = words[at];
            into.stored = words[at + 1];
        }
    }
}
