package tandem.difftest.fuzz.oracle;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** Something unusual about an operation or about its process's past. Those that survive shrinking name the cause. */
public enum Circumstance {
    UNTOUCHED("on an untouched page"),
    CROSSING("across a page boundary"),
    FAR("2 MiB from anything touched"),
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

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
