package tandem.emulator.translator;

import tandem.emulator.hart.Port;

/** Code that stands for some of the guest's. A compiled one has no state, so that every machine can share it. */
abstract class Region {
    /**
     * Runs from the entry until the code leaves the region, the budget runs low, or the port refuses something.
     *
     * @return what is left of the budget
     */
    abstract long run(Port port, long budget);
}
