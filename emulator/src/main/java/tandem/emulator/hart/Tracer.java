package tandem.emulator.hart;

import tandem.emulator.isa.Instruction;

/** Told of each instruction that a hart is about to run on its own. It must not change the hart. */
@FunctionalInterface
public interface Tracer {
    void reached(Hart hart, Instruction instruction);

    /** Whether it need not be told of loops that only fill or copy, which then run much faster. */
    default boolean skipsBulkLoops() {
        return false;
    }
}
