package tandem.emulator.hart;

import org.jspecify.annotations.Nullable;
import tandem.emulator.memory.Memory;

/**
 * Something that may run stretches of a hart's code faster than the interpreter, with exactly the same effect. It does
 * only what cannot trap: whatever needs more than registers and a TLB hit, it leaves to the interpreter.
 */
public interface Accelerator {
    /** Leaves everything to the interpreter. */
    Accelerator NONE = (port, budget) -> 0;

    /** Runs up to {@code budget} instructions from {@code port.pc}, which it moves on, and says how many they were. */
    long run(Port port, long budget);

    /** The parts of a hart that an accelerator works on. */
    final class Port {
        public final long[] x;
        public final Tlb fetches;
        public final Tlb loads;
        public final Tlb stores;
        public final Memory ram;
        public long pc;

        /** If there is one, it must be told of every instruction. */
        public @Nullable Observer observer;

        Port(long[] x, Tlb fetches, Tlb loads, Tlb stores, Memory ram) {
            this.x = x;
            this.fetches = fetches;
            this.loads = loads;
            this.stores = stores;
            this.ram = ram;
        }
    }

    /** Told what a {@link Commit} would say, in arguments, so that no object stands between the two. */
    interface Observer {
        void computed(long pc, int bits, int rd, long result);

        void loaded(long pc, int bits, int rd, long result, int size, long address, long physical, long value);

        void stored(long pc, int bits, int size, long address, long physical, long value);
    }
}
