package tandem.emulator.hart;

import tandem.emulator.isa.Instruction;
/** Told of each instruction that a hart is about to run on its own. It must not change the hart. */
@FunctionalInterface
public interface Tracer {
    void reached(Hart hart, Instruction instruction);
}
