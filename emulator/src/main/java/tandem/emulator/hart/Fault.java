package tandem.emulator.hart;

import java.util.Locale;
import java.util.OptionalLong;

/** One deliberate error in the emulator, by which a harness proves that it can fail. Harts that step may share it. */
public final class Fault {
    private final Kind kind;
    private final long from;
    private long plantedAt = -1;
    private long spoiledPte = -1;

    /** What goes wrong. */
    public enum Kind {
        /** A bit of a register result flips. */
        RESULT,
        /** A bit of a stored value flips. */
        STORE,
        /** A bit of a written CSR flips. */
        CSR,
        /** One PTE misses its A and D updates from then on, so that a later walk does not heal it. */
        PTE,
        /** A bit of a trap's cause flips. */
        CAUSE,
        /** A bit of a value read from a device flips. */
        DEVICE,
        /** A bit of a byte that the UART sends flips. */
        OUTPUT,
        /** A bit of what is written to the disk flips. */
        DISK,
        /** A hart overlooks an interrupt that it should take. */
        INTERRUPT;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** A fault that strikes at its first chance at or after the instruction with index {@code from}. */
    public Fault(Kind kind, long from) {
        this.kind = kind;
        this.from = from;
    }

    public static Fault none() {
        return new Fault(Kind.RESULT, Long.MAX_VALUE);
    }

    /** The index of the instruction at which it struck, if it has. */
    public OptionalLong plantedAt() {
        return plantedAt < 0 ? OptionalLong.empty() : OptionalLong.of(plantedAt);
    }

    /** How many instructions from this index on are sure to be none at which it strikes. */
    long quietStretch(long index) {
        return index < from ? from - index : plantedAt >= 0 && index > plantedAt ? Long.MAX_VALUE : 0;
    }

    /** Offers a chance. True at most once in a run, however often a snapshot takes the run back. */
    boolean strikes(Kind chance, long index) {
        if (index < from || chance != kind || (plantedAt >= 0 && plantedAt != index)) {
            return false;
        }
        plantedAt = index;
        return true;
    }

    /** Offers a chance, and gives the bits to flip. */
    public int flip(Kind chance, long index) {
        return strikes(chance, index) ? 1 : 0;
    }

    boolean skipsUpdate(long pteAddress, long index) {
        if (spoiledPte < 0 && strikes(Kind.PTE, index)) {
            spoiledPte = pteAddress;
        }
        return pteAddress == spoiledPte && index >= plantedAt;
    }
}
