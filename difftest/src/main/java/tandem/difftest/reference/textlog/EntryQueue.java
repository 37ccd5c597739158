package tandem.difftest.reference.textlog;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A log's entries in order, with a bounded look at those to come. */
final class EntryQueue {
    /** Longer than the turns of two other harts, where QEMU ends a turn after a tenth of a second. */
    static final int HORIZON = 1 << 16;

    private final TextLogParser parser;
    private final Deque<LogEntry> ahead = new ArrayDeque<>();

    EntryQueue(TextLogParser parser) {
        this.parser = parser;
    }

    /** Null at the end. */
    @Nullable
    LogEntry next() {
        return ahead.isEmpty() ? parser.next() : ahead.removeFirst();
    }

    /** The first such entry among those still to come, or null if there is none within the horizon. */
    @Nullable
    LogEntry peek(Predicate<LogEntry> wanted) {
        for (LogEntry entry : ahead) {
            if (wanted.test(entry)) {
                return entry;
            }
        }
        while (ahead.size() < HORIZON) {
            LogEntry entry = parser.next();
            if (entry == null) {
                break;
            }
            ahead.addLast(entry);
            if (wanted.test(entry)) {
                return entry;
            }
        }
        return null;
    }
}
