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

    /** With {@code --check-status}: the run was finished, but one of the user's commands had failed. */
    record CommandFailed(CommandStatus command) implements Ending {}

    /** The run stopped without an answer. The backtraces, if any, say where each hart was. */
    record Undecided(Kind kind, String reason, List<Backtrace> backtraces) implements Ending {
        /** Why there is no answer. Code decides by this, and the reason is only for people. */
        public enum Kind {
            /** The guest makes no progress. */
            HANG,
            /** The user's time limit was reached. */
            TIME_LIMIT,
            /** The guest needs something that Tandem lacks. */
            UNSUPPORTED,
            /** Nothing went wrong, but the run ended before it had covered its {@link Goal}. */
            INCOMPLETE,
            /** Tandem could not go on, for example because QEMU died. */
            BROKEN_OFF
        }

        public Undecided(Kind kind, String reason) {
            this(kind, reason, List.of());
        }
    }

    /** Whether the run is undecided for this kind of reason. */
    default boolean is(Undecided.Kind kind) {
        return this instanceof Undecided undecided && undecided.kind() == kind;
    }

    default boolean isHang() {
        return is(Undecided.Kind.HANG);
    }
}
