package tandem.difftest.reference.commitlog;

import java.util.OptionalLong;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;

/** What one line says of an instruction. The same object is filled again for a later line. */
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

    int csrCount;

    /** A number and a value for each CSR. Few lines have any, and many may be held at once. */
    private long[] csrs = {};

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
}
