package tandem.difftest.fuzz.targets.memory.oracle;

import java.util.Optional;

/**
 * Something that the agent tells.
 *
 * @param serial which of the agent's programs it belongs to
 * @param process 0, or one more than the index of the fork that made the process
 * @param index of the operation, in the flattened program
 */
public record AgentEvent(int serial, int process, int index, Phase phase, long first, long second) {
    /** What is told, and what {@code first} and {@code second} then are. */
    public enum Phase {
        /** The program's process is about to be made. */
        READY,
        /** Its first break, and its guard page. */
        STARTED,
        /** The address of an operation. */
        BEGAN,
        /** Its result, and the first byte that it did not deliver, or -1. */
        RETURNED,
        /** The increment of an sbrk. */
        MOVING,
        /** Its result, and that of sbrk(0). */
        MOVED,
        /** A child's first sign of life. */
        FORKED,
        /** A process, and its wait status. */
        ENDED,
        /** How many fewer steps of memory could be had after the program than before it, and the bytes in a step. */
        COUNTED,
        /** The break, where mmap or munmap has left it elsewhere than sbrk did. */
        DISPLACED
    }

    /** From the three words that the agent sends. Empty if they are not the agent's. */
    public static Optional<AgentEvent> of(long tag, long first, long second) {
        int phase = (int) tag & 0xff;
        return phase < Phase.values().length
                ? Optional.of(new AgentEvent(
                        (int) (tag >>> 24),
                        (int) (tag >>> 16) & 0xff,
                        (int) (tag >>> 8) & 0xff,
                        Phase.values()[phase],
                        first,
                        second))
                : Optional.empty();
    }
}
