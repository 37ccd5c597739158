package tandem.emulator.hart;

/** Looks at the leaf of each page walk that has succeeded, once the walk has set its A and D bits. */
@FunctionalInterface
public interface WalkCheck {
    WalkCheck NONE = (address, location, before, stores, isUsed) -> true;

    /**
     * Whether the PTE is now as it should be.
     *
     * @param location where the PTE lies in RAM
     * @param before its value when the walk found it
     * @param isUsed false for a walk ahead of an access that may never come; if that is not accepted, it is dropped
     */
    boolean accepts(long address, long location, long before, boolean stores, boolean isUsed);
}
