package tandem.difftest.trace.verdict;

import java.util.List;
import java.util.Locale;
import tandem.difftest.io.Text;

/**
 * What the sanitizer has caught a kernel at.
 *
 * @param index of the instruction at which it showed
 * @param stacks those that had a part in it; the one most to blame comes first
 */
public record KernelFault(Kind kind, String summary, long index, List<Stack> stacks) {
    /** The things that the sanitizer looks for. */
    public enum Kind {
        DOUBLE_FREE,
        USE_AFTER_FREE,
        FREED_PAGE_MAPPED,
        DIRTY_PAGE,
        STACK_OVERFLOW,
        STALE_TRANSLATION,
        DEADLOCK;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    /**
     * One of the stacks of a fault.
     *
     * @param role a phrase for people, such as "freed by hart 0"
     * @param takesLock whether it took one of the locks of a deadlock
     */
    public record Stack(String role, Backtrace backtrace, boolean takesLock) {
        public Stack(String role, Backtrace backtrace) {
            this(role, backtrace, false);
        }

        public Stack takingLock() {
            return new Stack(role, backtrace, true);
        }
    }

    public String headline() {
        return "%s at instruction %s: %s".formatted(kind, Text.count(index), summary);
    }
}
