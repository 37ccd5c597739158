package tandem.difftest.trace.verdict;

import java.util.OptionalInt;

/**
 * How one line that was typed at the shell ended.
 *
 * @param code the exit status, if the fate has one
 */
public record CommandStatus(String command, Fate fate, int code) {
    /** What xv6's {@code wait} gives for a process that was killed. */
    private static final int KILLED = -1;

    /** What a POSIX shell gives for a program that it cannot start. */
    private static final int NOT_STARTED = 127;

    /** What became of the programs that the line started. */
    public enum Fate {
        EXITED,
        KILLED,
        /** The shell's {@code exec} failed. */
        NOT_STARTED,
        /** A program was still running when the run ended. */
        UNFINISHED,
        /** The line was not seen to start anything. It may have been input for a program that was running already. */
        UNKNOWN
    }

    public CommandStatus(String command, Fate fate) {
        this(command, fate, 0);
    }

    public OptionalInt status() {
        return switch (fate) {
            case EXITED -> OptionalInt.of(code);
            case KILLED -> OptionalInt.of(KILLED);
            case NOT_STARTED -> OptionalInt.of(NOT_STARTED);
            case UNFINISHED, UNKNOWN -> OptionalInt.empty();
        };
    }

    public boolean hasFailed() {
        return status().orElse(0) != 0;
    }

    /** Such as "'cowtest' exited with status 1". */
    public String sentence() {
        String how = switch (fate) {
            case EXITED -> "exited with status " + code;
            case KILLED -> "was killed by the kernel (status " + KILLED + ")";
            case NOT_STARTED -> "could not be started (status " + NOT_STARTED + ")";
            case UNFINISHED -> "was still running when the run ended";
            case UNKNOWN -> "has no exit status that Tandem could see";
        };
        return "'" + command + "' " + how;
    }
}
