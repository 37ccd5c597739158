package tandem.difftest.fuzz.targets.memory.oracle;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** Something unusual about an operation or about its process's past. Those that survive shrinking name the cause. */
public enum Circumstance {
    UNTOUCHED("on an untouched page"),
    CROSSING("across a page boundary"),
    FAR("on an untouched page with no page table yet"),
    TEXT("in the program's text"),
    GUARD("in the guard page"),
    PAST_BREAK("past the break"),
    HIGH_ADDRESS("at or above 2^32"),
    MOVED_SP("with sp off the stack"),
    SHRUNK("after a shrink"),
    INTO_STACK("after a shrink into the stack or the program"),
    EMPTY("at size 0"),
    BELOW_ZERO("after a shrink below zero"),
    PAST_2_GIB("with the break past 2 GiB"),
    PAST_4_GIB("with the break past 4 GiB"),
    PAST_TRAPFRAME("with the break past the trapframe"),
    FORKED("after a fork"),
    FORK_FAILED("after a fork that failed"),
    EXECUTED("after an exec"),
    SCARCE("with memory used up"),
    FAILED_ALLOCATION("when a kalloc fails"),
    ORPHANED("after a parent has exited"),
    SUPERPAGE("with a heap that holds a superpage"),
    MAPPED("after an mmap"),
    UNMAPPED("after an munmap"),
    IN_MAPPING("in a mapping"),
    SHARED("with a shared mapping"),
    PROTECTED("against the mapping's protection"),
    ODD_PROTECTION("with a mapping that lacks PROT_READ"),
    PAST_FILE("past the end of the file"),
    INHERITED("in a private page that changed before the fork"),
    ODD_LENGTH("with a length that is not whole pages"),
    OFFSET("with an offset"),
    ODD_UNMAP("after an munmap that is not at either end of a mapping"),
    BAD_DESCRIPTOR("with a descriptor that does not allow the mapping"),
    UNREADABLE("with a pipe, or a file that is not open for reading"),
    MANY_MAPPINGS("with as many mappings as can be had"),
    REMOVED("after the file was unlinked"),
    COLLISION("with a mapping in the heap's way");

    private final String phrase;

    Circumstance(String phrase) {
        this.phrase = phrase;
    }

    public String phrase() {
        return phrase;
    }

    /** Whether the other need not be mentioned beside this one. */
    boolean overshadows(Circumstance other) {
        return switch (this) {
            case FAR -> other == UNTOUCHED;
            case HIGH_ADDRESS -> other == PAST_BREAK;
            case PAST_4_GIB -> other == PAST_2_GIB;
            case PAST_TRAPFRAME -> other == PAST_4_GIB || other == HIGH_ADDRESS;
            case SCARCE -> other == FAR || other == SHRUNK;
            case INTO_STACK -> other == SHRUNK;
            case EMPTY -> other == INTO_STACK;
            case FORK_FAILED, ORPHANED, INHERITED -> other == FORKED;
            case FAILED_ALLOCATION -> other == SCARCE;
            case UNMAPPED, IN_MAPPING, SHARED, MANY_MAPPINGS -> other == MAPPED;
            case ODD_UNMAP -> other == UNMAPPED || other == MAPPED;
            case PROTECTED -> other == IN_MAPPING;
            default -> false;
        };
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
