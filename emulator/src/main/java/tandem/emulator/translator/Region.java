package tandem.emulator.translator;

import tandem.emulator.hart.Accelerator;

/** Generated code for one {@link Plan}. It has no state, so that every hart of every machine can share it. */
abstract class Region {
    /**
     * Runs from the entry until the code leaves the region, the budget cannot pay for the next block, or an access
     * misses the TLB or would store into the region's own bytes, which start at {@code code} in RAM.
     *
     * @return what is left of the budget
     */
    abstract long run(Accelerator.Port port, long budget, long code);
}
