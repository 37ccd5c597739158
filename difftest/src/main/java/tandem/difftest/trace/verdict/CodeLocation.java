package tandem.difftest.trace.verdict;

import tandem.emulator.isa.Hex;

/** An address in code, with its symbol and offset, or with an empty string where the kernel has none for it. */
public record CodeLocation(long pc, String symbol) {
    @Override
    public String toString() {
        return symbol.isEmpty() ? Hex.of(pc) : Hex.of(pc) + " <" + symbol + ">";
    }
}
