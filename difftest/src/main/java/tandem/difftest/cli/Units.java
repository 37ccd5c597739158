package tandem.difftest.cli;

import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** Reads times and sizes as people write them. */
final class Units {
    private static final Pattern TIME = Pattern.compile("(\\d{1,9}(?:\\.\\d+)?)(ms|s|m|min|h)?");
    private static final Pattern SIZE = Pattern.compile("(\\d{1,9})(?:([mg])(?:i?b)?)?");

    private Units() {}

    /** A bare number is seconds. */
    static Duration duration(String text) {
        Matcher time = TIME.matcher(text.toLowerCase(Locale.ROOT));
        if (!time.matches() || Double.parseDouble(time.group(1)) == 0) {
            throw new BadInputException("'" + text + "' is not a length of time, such as 90s, 10m or 2h");
        }
        long unitMillis = switch (String.valueOf(time.group(2))) {
            case "ms" -> 1;
            case "m", "min" -> 60_000;
            case "h" -> 3_600_000;
            default -> 1000;
        };
        return Duration.ofMillis(Math.round(Double.parseDouble(time.group(1)) * unitMillis));
    }

    /** A bare number is MiB, as it is for QEMU. */
    static int memory(String text) {
        Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
        long bytes = size.matches() ? Long.parseLong(size.group(1)) << ("g".equals(size.group(2)) ? 30 : 20) : 0;
        if (bytes < Board.MIN_RAM || bytes > Board.MAX_RAM) {
            throw new BadInputException("--memory takes a size from 4M to 1G, such as 128M, and not '" + text + "'");
        }
        return (int) bytes;
    }
}
