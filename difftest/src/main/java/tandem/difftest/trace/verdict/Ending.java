package tandem.difftest.trace.verdict;

import java.util.List;

/** How a run ended. */
public sealed interface Ending {
    /** Everything that was asked for ran. */
    record Finished() implements Ending {}

    /** A bare-metal program said, through this channel, that the test with this number failed. */
    record Failed(long test, String channel) implements Ending {}

    record Panicked(String message, Backtrace backtrace) implements Ending {}

    record Sanitized(KernelFault fault) implements Ending {}

    record Diverged(Divergence divergence, DivergenceContext context) implements Ending {}

    /** The run stopped without an answer. The backtraces, if any, say where each hart was. */
    record Undecided(String reason, List<Backtrace> backtraces) implements Ending {
        public Undecided(String reason) {
            this(reason, List.of());
        }
    }
}
