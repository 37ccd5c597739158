package tandem.emulator.hart;

import tandem.emulator.isa.Csr;

/** The one door through which a hart takes values that it cannot compute from the program. */
@FunctionalInterface
public interface Inputs {
    /** A machine that runs alone believes its own devices and clock. */
    Inputs OWN = (kind, own) -> own;

    /** Why a value cannot be computed. */
    enum Kind {
        /** A log does not say when a device's work happens, on which its registers depend. */
        DEVICE_READ,
        /** Time and the counters depend on how fast the machine is. */
        COUNTER_READ,
        /** The same holds for the hardware bits of mip. */
        PENDING_READ,
        /** Who made the machine, and which release it is. */
        IDENTITY_READ,
        /** An sc may fail for no reason. The value is what it puts in rd. */
        SC_FAILURE
    }

    /** The value to use, given the one that this machine would use. */
    long take(Kind kind, long own);

    /** A chance to let time pass, before the hart reads a device at this physical address. */
    default void beforeDeviceRead(long address, int size) {}

    /** The same, before it reads a CSR that has {@linkplain Csr#hardwareBits bits of the hardware's}. */
    default void beforeCsrRead(Csr csr) {}
}
