package tandem.difftest.trace.verdict;

import java.util.List;
import java.util.Optional;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.PageWalk;

/**
 * What led up to a divergence, on the emulator's side, oldest first.
 *
 * @param walk of the address involved, if memory is
 * @param sides the hart's state when the difference came to light, beside what is known of the reference's
 */
public record DivergenceContext(
        List<Executed> instructions, List<Taken> traps, Optional<PageWalk> walk, List<ValuePair> sides) {
    /** An instruction, and the value that it put in register {@code rd}. */
    public record Executed(long index, int hart, CodeLocation place, int bits, int rd, long result) {}

    /** A trap, at the instruction that raised it or that it came before. */
    public record Taken(long index, int hart, CodeLocation place, Trap trap) {}
}
