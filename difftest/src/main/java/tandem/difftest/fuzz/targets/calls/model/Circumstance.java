package tandem.difftest.fuzz.targets.calls.model;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** What was unusual about a call that went wrong. Faults that differ in it are taken for different bugs. */
public enum Circumstance {
    NONE(""),
    REMOVED_DIRECTORY("in a removed directory"),
    FULL_DISK("on a full disk"),
    LARGEST_FILE("at the largest size of a file"),
    SYMBOLIC_LINK("with a symbolic link"),
    LINK_TO_DIRECTORY("with a symbolic link to a directory"),
    BAD_ADDRESS("with a bad address"),
    FAILED_COPY("where the copy failed, as in MIT's kernel of 2019"),
    READ_ONLY_ADDRESS("with a read-only address"),
    BAD_NUMBER("with a number out of range"),
    NEGATIVE_TIME("with a negative time"),
    NO_READER("on a pipe that has no reader"),
    MALFORMED_PROGRAM("with a malformed program"),
    FULL_TABLE("when a table of the kernel is full"),
    NO_MEMORY("after kalloc has failed"),
    TOGETHER("while several processes run"),
    CRASH("after a crash");

    private final String phrase;

    Circumstance(String phrase) {
        this.phrase = phrase;
    }

    public String phrase() {
        return phrase;
    }

    /** MIT's older kernels do the same, or the lab says that it need not be handled. Such a fault is a warning. */
    boolean excuses(Symptom symptom) {
        return (this == NEGATIVE_TIME && symptom == Symptom.HANG)
                || (this == NO_READER && symptom == Symptom.WRONG_RESULT)
                || (this == FAILED_COPY && (symptom == Symptom.CALL_SUCCEEDED || symptom == Symptom.WRONG_RESULT))
                || (this == LINK_TO_DIRECTORY && symptom == Symptom.CALL_SUCCEEDED);
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
