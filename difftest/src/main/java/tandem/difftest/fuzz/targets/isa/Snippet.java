package tandem.difftest.fuzz.targets.isa;

import java.util.Arrays;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;

/**
 * A line of assembly that makes sense wherever it stands, so that any may be left out. If it traps, the next one runs.
 * An {@code @} makes a label local to it, and {@code enter MODE} changes privilege.
 */
public record Snippet(String text, Nature nature) {
    /** What limits the company that a snippet can keep. */
    public enum Nature {
        PLAIN,
        CROSSES_PAGE,
        FETCHES_ACROSS_PAGES,
        /** It runs long enough to be translated. Its accesses may cross pages, so it keeps away from rules. */
        LOOPS,
        SETS_RULE,
        /** Only a reset unlocks a PMP rule, so no program can follow. */
        LOCKS_RULE
    }

    static Snippet of(String format, Object... arguments) {
        Object[] words = Arrays.stream(arguments)
                .map(each -> each instanceof Long number ? word(number) : each)
                .toArray();
        return new Snippet(format.formatted(words), Nature.PLAIN);
    }

    Snippet being(Nature other) {
        return new Snippet(text, other);
    }

    Snippet accessing(long address, int size) {
        return Paging.pageOf(address) == Paging.pageOf(address + size - 1) ? this : being(Nature.CROSSES_PAGE);
    }

    boolean setsRule() {
        return nature == Nature.SETS_RULE || locksPmp();
    }

    boolean locksPmp() {
        return nature == Nature.LOCKS_RULE;
    }

    static String word(long number) {
        return number > -10 && number < 10 ? Long.toString(number) : Hex.of(number);
    }

    @Override
    public String toString() {
        return text.replace("@", "");
    }
}
