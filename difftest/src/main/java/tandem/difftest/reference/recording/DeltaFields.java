package tandem.difftest.reference.recording;

import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;

/**
 * The latest value of each field in a block. A field is stored as its distance from that value, so that a loop over
 * memory becomes the same few bytes again and again.
 */
final class DeltaFields {
    static final int PC = 0;
    static final int ADDRESS = 1;
    static final int PHYSICAL = 2;
    static final int LOADED = 3;
    static final int STORED = 4;
    static final int TVAL = 5;
    static final int SATP = 6;
    static final int WALKED = 7;

    /** One for each level, from the root. */
    static final int PTE = 8;

    /** One for each register, which results and states share. */
    static final int REGISTER = PTE + Paging.SV57_TOP_LEVEL + 1;

    /** One for each bit of a set of CSRs. */
    static final int CSR = REGISTER + Register.TOTAL;

    static final int FIELDS = CSR + Long.SIZE;

    private DeltaFields() {}
}
