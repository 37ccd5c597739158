package tandem.difftest.reference.recording;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.emulator.BadInputException;

/**
 * The instructions that a recording holds in full, and not as digests: from one index up to but not including another.
 */
public record DetailWindow(long from, long to) {
    public static final DetailWindow NONE = new DetailWindow(0, 0);
    public static final DetailWindow ALL = new DetailWindow(0, Long.MAX_VALUE);

    private static final Pattern RANGE = Pattern.compile("(\\d{1,18})\\.\\.(\\d{1,18})");

    /** Reads {@code all} or {@code FROM..TO}. */
    public static DetailWindow parse(String text) {
        Matcher range = RANGE.matcher(text.replaceAll("[,_]", ""));
        if (text.equals("all")) {
            return ALL;
        } else if (range.matches() && Long.parseLong(range.group(1)) < Long.parseLong(range.group(2))) {
            return new DetailWindow(Long.parseLong(range.group(1)), Long.parseLong(range.group(2)));
        }
        throw new BadInputException("'" + text + "' is neither 'all' nor a window of instructions such as 1000..2000");
    }

    boolean covers(long index) {
        return index >= from && index < to;
    }
}
