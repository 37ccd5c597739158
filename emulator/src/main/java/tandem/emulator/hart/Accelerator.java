package tandem.emulator.hart;

import tandem.emulator.isa.Instruction;

/**
 * Something that may run stretches of a hart's code faster than the interpreter, with exactly the same effect. It does
 * only what cannot trap: whatever needs more than its {@link Port} gives, it leaves to the interpreter.
 */
public interface Accelerator {
    /** Leaves everything to the interpreter. */
    Accelerator NONE = (port, budget) -> 0;

    /** Runs up to {@code budget} instructions from {@code port.pc}, which it moves on, and says how many they were. */
    long run(Port port, long budget);

    /** How many visits to an address need not be told, after one at which it had nothing to run. */
    default int patience() {
        return 1 << 10;
    }

    /** Watches the interpreter, to learn which way the code goes. */
    @FunctionalInterface
    interface Student {
        /** Told of an instruction that has completed and led to {@code next}. False if it has seen enough. */
        boolean saw(long pc, Instruction instruction, long next);
    }

    /**
     * Told what a {@link Commit} would say, in arguments, so that no object stands between the two. It is told before
     * the instruction takes effect, and stops the accelerator there by answering false.
     */
    interface Observer {
        /** Before the first instruction, and before each that may lie in another page than the last. */
        boolean entering(long page);

        boolean computed(long pc, int bits, int rd, long result);

        boolean loaded(long pc, int bits, int rd, long result, int size, long address, long physical, long value);

        boolean stored(long pc, int bits, int size, long address, long physical, long value);
    }

    /** An observer that need not be told of each round of a loop that only fills. */
    interface RoundObserver extends Observer {
        /** Before each round that is told. */
        default void beginRound() {}

        /**
         * That many more rounds follow. In each, every value moves on as it did between the last two that were told,
         * and stays in the page that it was in for those two.
         *
         * @return how many of them it lets through
         */
        long repeat(long rounds);
    }
}
