package tandem.difftest.guest;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The line that xv6 prints when it panics. Some labs of 2019 begin it in capitals. */
public final class PanicLine {
    private static final Pattern WHOLE_LINE = Pattern.compile("(?:panic|PANIC): (.*)\r?\n");

    private PanicLine() {}

    /** The message of the first such line that has been printed to its end. */
    public static Optional<String> messageIn(String console) {
        Matcher line = WHOLE_LINE.matcher(console);
        return line.find() ? Optional.of(line.group(1)) : Optional.empty();
    }
}
