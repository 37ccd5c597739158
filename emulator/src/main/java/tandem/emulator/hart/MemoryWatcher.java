package tandem.emulator.hart;

import java.util.OptionalLong;

/** Sees how the harts translate addresses, and every access to the pages of RAM that it picks. It changes nothing. */
public interface MemoryWatcher {
    /** In place of a PTE's location: the walk ended in a fault. */
    long NO_LEAF = 0;

    /**
     * A hart has walked its page table for an access.
     *
     * @param location of the leaf
     * @param isUsed false for a walk ahead of an access that may never come
     */
    void walked(Hart hart, long address, Access access, long location, long frame, boolean isUsed);

    /** A hart is about to write satp. */
    void switching(Hart hart);

    /** A hart runs sfence.vma, for one address or all, and for one address space or all. */
    void fenced(Hart hart, OptionalLong address, OptionalLong space);

    /** Whether such accesses to this frame must be told. Call {@link Hart#forgetFrame} when that becomes true. */
    boolean watches(long frame, Access access);

    /** An access to a watched frame is about to be made. */
    void accessing(Hart hart, long physical, int size, Access access);

    /** Whether translated code may store anywhere in these bytes of a watched frame, without telling of each store. */
    boolean allowsStores(long physical, int size);
}
