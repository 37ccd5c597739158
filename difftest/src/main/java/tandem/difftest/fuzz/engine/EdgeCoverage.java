package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Base64;
import java.util.BitSet;
import tandem.emulator.hart.Coverage;
import tandem.emulator.machine.Board;

/** A set of edges of a kernel's code. An edge is an instruction, and whether it fell through or jumped. */
public final class EdgeCoverage {
    public static final EdgeCoverage NONE = new EdgeCoverage(new BitSet());

    /** Instructions lie two bytes apart, so each has two bits here, at its offset in the code. */
    private final BitSet bits;

    private EdgeCoverage(BitSet bits) {
        this.bits = bits;
    }

    public static EdgeCoverage of(Coverage coverage, int codeBytes) {
        long[] words = new long[codeBytes / Long.SIZE + 1];
        for (int offset = 0; offset < codeBytes; offset += 2) {
            words[offset / Long.SIZE] |= (long) coverage.ways(Board.RAM + offset) << offset % Long.SIZE;
        }
        return new EdgeCoverage(BitSet.valueOf(words));
    }

    @JsonCreator
    public static EdgeCoverage parse(String text) {
        return new EdgeCoverage(BitSet.valueOf(Base64.getDecoder().decode(text)));
    }

    EdgeCoverage plus(EdgeCoverage others) {
        BitSet all = (BitSet) bits.clone();
        all.or(others.bits);
        return new EdgeCoverage(all);
    }

    public int count() {
        return bits.cardinality();
    }

    public boolean fellThrough(long pc) {
        return bits.get((int) (pc - Board.RAM));
    }

    public boolean jumped(long pc) {
        return bits.get((int) (pc - Board.RAM) + 1);
    }

    @JsonValue
    @Override
    public String toString() {
        return Base64.getEncoder().encodeToString(bits.toByteArray());
    }
}
