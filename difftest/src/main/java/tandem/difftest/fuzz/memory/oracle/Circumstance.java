package tandem.difftest.fuzz.memory.oracle;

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
    SCARCE("with memory used up");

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
            case FORK_FAILED -> other == FORKED;
            default -> false;
        };
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
