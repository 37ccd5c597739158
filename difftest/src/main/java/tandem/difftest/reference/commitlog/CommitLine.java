package tandem.difftest.reference.commitlog;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;

/** What one line or record says of an instruction or a trap. The same object is filled again for a later one. */
final class CommitLine {
    static final int MOST_CSRS = 8;

    long line;
    int hart;

    /** As a code, which need not be that of any mode. */
    int privilege;

    long pc;
    int bits;

    /** Zero if the line has no register. */
    int rd;

    long result;

    boolean loads;
    long loadAddress;

    /** In bytes, and zero if the line has no store. */
    int storeSize;

    long storeAddress;
    long stored;

    /** A trap has only a hart, its epc in {@link #pc}, and the next two fields. */
    boolean isTrap;

    long cause;
    long tval;

    int csrCount;

    /** A number and a value for each CSR. Few lines have any, and many may be held at once. */
    private long[] csrs = {};

    /** Forgets all that an instruction may do and need not. */
    void clearEffects() {
        rd = 0;
        result = 0;
        loads = false;
        storeSize = 0;
        csrCount = 0;
        isTrap = false;
    }

    Instruction instruction() {
        return Instruction.decode(bits);
    }

    void addCsr(int number, long value) {
        if (csrs.length == 0) {
            csrs = new long[2 * MOST_CSRS];
        }
        csrs[2 * csrCount] = number;
        csrs[2 * csrCount + 1] = value;
        csrCount++;
    }

    int csrNumber(int index) {
        return (int) csrs[2 * index];
    }

    long csrValue(int index) {
        return csrs[2 * index + 1];
    }

    /** The value that the line gives this CSR, if it lists it. */
    OptionalLong written(Csr csr) {
        for (int i = 0; i < csrCount; i++) {
            if (csrNumber(i) == csr.number()) {
                return OptionalLong.of(csrValue(i));
            }
        }
        return OptionalLong.empty();
    }

    /** Whether the result is the value that this CSR had. */
    boolean reads(Csr csr) {
        return rd != 0 && names(csr);
    }

    boolean writes(Csr csr) {
        return names(csr) && instruction().writesCsr();
    }

    private boolean names(Csr csr) {
        Instruction instruction = instruction();
        return instruction.accessesCsr() && instruction.immediate() == csr.number();
    }

    void setTrap(int trappedHart, long trapCause, long epc, long trapValue) {
        isTrap = true;
        hart = trappedHart;
        cause = trapCause;
        pc = epc;
        tval = trapValue;
    }

    /** For an instruction that was reported by a call: what no instruction's report can say, if this one does. */
    Optional<String> flaw() {
        if (privilege != Privilege.of(privilege).code()) {
            return Optional.of("the privilege is 0, 1 or 3, and not " + privilege);
        } else if (rd < 0 || rd >= Register.TOTAL) {
            return Optional.of("a register is numbered from 0 to 63, and not " + rd);
        } else if (storeSize < 0 || storeSize > Long.BYTES || Integer.bitCount(storeSize) > 1) {
            return Optional.of("a store has 1, 2, 4 or 8 bytes, and not " + storeSize);
        }
        return Optional.empty();
    }
}
