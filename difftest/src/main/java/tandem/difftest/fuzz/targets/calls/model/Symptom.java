package tandem.difftest.fuzz.targets.calls.model;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** How a kernel can go wrong in a program of system calls. */
public enum Symptom {
    PANIC,
    HANG,
    KILLED,
    CALL_FAILED,
    CALL_SUCCEEDED,
    WRONG_RESULT,
    WRONG_DATA,
    /** The disk breaks one of the rules of {@code fsck}. */
    DAMAGED_DISK,
    /** The disk is consistent, but its files are not those that the calls have made. */
    WRONG_FILES,
    LEAK;

    /** Whether it is seen by reading the disk, and not by a process. */
    public boolean isOnDisk() {
        return this == DAMAGED_DISK || this == WRONG_FILES;
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
