package tandem.emulator.hart;

import tandem.emulator.isa.Cause;

/** Decides, for a hart that steps, on the exceptions that the specification allows and does not demand. */
@FunctionalInterface
public interface Choices {
    /** A hart that raises none of them. */
    Choices NONE = (kind, cause) -> false;

    /** What a hart may trap on, or may not. */
    enum Kind {
        /** A load or a store that is not aligned to its size. */
        MISALIGNED_ACCESS,
        /** An atomic access that is not aligned, which may raise an access fault in place of its usual exception. */
        MISALIGNED_ATOMIC,
        /** A page whose A or D bit would have to be set. */
        UNMARKED_PAGE,
        /** An sc that has no reservation, at an address that cannot be stored to. */
        FAILING_SC,
        /** A CSR that a hart need not have. */
        OPTIONAL_CSR
    }

    /** Whether the hart raises this exception now. */
    boolean raises(Kind kind, Cause cause);
}
