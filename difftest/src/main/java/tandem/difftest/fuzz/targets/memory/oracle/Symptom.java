package tandem.difftest.fuzz.targets.memory.oracle;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** The ways in which a kernel can be seen to be wrong. */
public enum Symptom {
    /** A load gave other bytes than were stored, or than zeros. */
    WRONG_DATA(Seen.BY_THE_PROCESS),
    /** A process was killed for something that it may do. */
    KILLED(Seen.BY_THE_PROCESS),
    /** A process lived through an access that must kill it. */
    SURVIVED(Seen.BY_THE_PROCESS),
    /** A call failed, though its pointers were good. */
    CALL_FAILED(Seen.BY_THE_PROCESS),
    /** A call said that it had moved bytes which did not arrive. */
    DATA_LOST(Seen.BY_THE_PROCESS),
    /** A call succeeded on memory that is not the process's. */
    CALL_ACCEPTED(Seen.BY_THE_PROCESS),
    /** The same, where read or write just returns the count that it was given. */
    FULL_COUNT(Seen.BY_THE_PROCESS),
    SBRK_REFUSED(Seen.BY_THE_PROCESS),
    WRONG_BREAK(Seen.BY_THE_PROCESS),
    /** The result of sbrk is right in its low 32 bits alone. */
    TRUNCATED_BREAK(Seen.BY_THE_PROCESS),
    /** mmap returned an address that is in use or not aligned, or the heap grew into a mapping. */
    WRONG_ADDRESS(Seen.BY_THE_PROCESS),
    /** A mapped file lacks a store that it should have, or has one that it should not. */
    WRONG_FILE(Seen.BY_THE_PROCESS),
    /** A mapping has made its file longer. */
    FILE_GREW(Seen.BY_THE_PROCESS),
    PANIC(Seen.BY_THE_PROCESS),
    HANG(Seen.BY_THE_PROCESS),
    LEAK(Seen.BY_THE_PROCESS),
    MAPPED_UNTOUCHED(Seen.IN_THE_MACHINE),
    MAPPED_ABOVE_BREAK(Seen.IN_THE_MACHINE),
    UNMAPPED_TOUCHED(Seen.IN_THE_MACHINE),
    WRONG_PERMISSIONS(Seen.IN_THE_MACHINE),
    SHARED_FRAME(Seen.IN_THE_MACHINE),
    FREED_FRAME(Seen.IN_THE_MACHINE),
    STALE_TLB(Seen.IN_THE_MACHINE),
    DIRTY_PAGE(Seen.IN_THE_MACHINE),
    STACK_OVERFLOW(Seen.IN_THE_MACHINE),
    DEADLOCK(Seen.IN_THE_MACHINE),
    /** The emulator and QEMU differ. This one is no fault of the kernel's. */
    DIVERGENCE(Seen.IN_THE_MACHINE);

    private enum Seen {
        BY_THE_PROCESS,
        IN_THE_MACHINE
    }

    private final Seen seen;

    Symptom(Seen seen) {
        this.seen = seen;
    }

    /** Whether a program can show it on plain QEMU. */
    public boolean isVisible() {
        return seen == Seen.BY_THE_PROCESS;
    }

    /** Whether the kernel's idea of the process has parted from the model's, so that no more can be predicted. */
    boolean endsPrediction() {
        return this == WRONG_DATA
                || this == KILLED
                || this == SURVIVED
                || this == WRONG_BREAK
                || this == WRONG_ADDRESS
                || this == WRONG_FILE;
    }

    /** Whether it leaves the kernel in a state from which a later panic or wrong result would follow. */
    boolean hasEffects() {
        return (endsPrediction() && this != KILLED) || !(isVisible() || this == MAPPED_UNTOUCHED || this == STALE_TLB);
    }

    boolean deniesMemory() {
        return this == KILLED || this == CALL_FAILED || this == DATA_LOST;
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
