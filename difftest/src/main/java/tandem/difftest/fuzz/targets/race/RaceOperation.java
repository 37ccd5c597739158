package tandem.difftest.fuzz.targets.race;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;

/** One step of a racing process. The argument is a page or a process. */
public record RaceOperation(Kind kind, int argument) {
    /** racer.c has the same list. */
    public enum Kind {
        STORE("store to heap page %d", 2),
        LOAD("load from heap page %d", 2),
        GROW("grow the heap by a page, and touch that", 1),
        SHRINK("shrink the heap by a page", 1),
        FORK("fork a child that stores to the heap and exits, and wait for it", 1),
        SEND("write a byte to the pipe of process %d", RaceProgram.MOST_PROCESSES),
        RECEIVE("read a byte from its own pipe", 1),
        CLOSE("close its end of the pipe between processes 0 and 1", 1),
        DUP("dup a shared descriptor, and close that", 1),
        PIPE("make a pipe, pass a byte through it, and close it", 1),
        APPEND("write a byte through the shared descriptor of a file", 1),
        READ("read a byte through the shared descriptor of a file", 1),
        CREATE("create or open a file, and close it", 1),
        UNLINK("unlink that file", 1),
        KILL("fork a child that sleeps, kill it, and wait for it", 1),
        EXEC("decide to end by an exec of a program that exits", 1),
        MAP("map a file, load from it, and unmap it", 1),
        READ_UNCACHED("read the start of file %d, which is not in the buffer cache", 2),
        TAKE_PAGES("grow the heap by 40 pages, touch each, and give them back", 1);

        /** The others take longer, and are used only when the whole kernel is tested. */
        static final Set<Kind> USUAL = Collections.unmodifiableSet(EnumSet.range(STORE, UNLINK));

        private final String phrase;
        final int arguments;

        Kind(String phrase, int arguments) {
            this.phrase = phrase;
            this.arguments = arguments;
        }

        @JsonValue
        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public RaceOperation {
        if (argument < 0 || argument >= Objects.requireNonNull(kind, "an operation needs a kind").arguments) {
            throw new IllegalArgumentException(kind + " takes no argument " + argument);
        }
    }

    public String phrase() {
        return kind.phrase.replace("%d", Integer.toString(argument));
    }
}
