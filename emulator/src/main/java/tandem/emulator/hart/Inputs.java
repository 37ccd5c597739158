package tandem.emulator.hart;

/** The one door through which a hart takes values that it cannot compute from the program. */
@FunctionalInterface
public interface Inputs {
    /** A machine that runs alone believes its own devices and clock. */
    Inputs OWN = (kind, own) -> own;

    /** Why a value cannot be computed. */
    enum Kind {
        /** A device's registers depend on when its work happens. */
        DEVICE_READ,
        /** Time and the counters depend on how fast the machine is. */
        COUNTER_READ,
        /** The hardware bits of mip follow devices and timers. */
        PENDING_READ,
        /** Who made the hart, and which release it is. */
        IDENTITY_READ,
        /** An sc may fail for no reason. The value is what it puts in rd. */
        SC_FAILURE
    }

    /** The value to use, given the one that this machine would use. */
    long take(Kind kind, long own);
}
