package tandem.emulator.hart;

/**
 * What one instruction did. One object is filled again for each instruction, so that a trace allocates nothing. A
 * reference's instructions are described in the same terms.
 */
public final class Commit {
    public static final int LOADS = 1;
    public static final int STORES = 2;

    public long pc;
    public int bits;

    /** The instruction raised an exception, and so has neither result nor access. */
    public boolean trapped;

    /** The register written, or zero. */
    public int rd;

    /** Its value afterwards. */
    public long result;

    /** After a floating-point computation, fcsr. After anything else, zero. */
    public int fcsr;

    /** {@link #LOADS}, {@link #STORES}, both or neither. The fields below mean something only with one of them. */
    public int access;

    public int size;
    public long address;
    public long physical;

    /** The bytes read, zero-extended; zero without a load. */
    public long loaded;

    /** The bytes written, zero-extended; zero without a store. */
    public long stored;

    public boolean loads() {
        return (access & LOADS) != 0;
    }

    public boolean stores() {
        return (access & STORES) != 0;
    }

    public void copyFrom(Commit other) {
        pc = other.pc;
        bits = other.bits;
        trapped = other.trapped;
        rd = other.rd;
        result = other.result;
        fcsr = other.fcsr;
        access = other.access;
        size = other.size;
        address = other.address;
        physical = other.physical;
        loaded = other.loaded;
        stored = other.stored;
    }
}
