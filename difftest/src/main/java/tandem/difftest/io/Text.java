package tandem.difftest.io;

import java.util.List;
import java.util.Locale;

/** Small helpers for text that people read. */
public final class Text {
    public static final String CURSOR_QUERY = "\u001b[6n";

    private Text() {}

    /** Untrusted text with every control character but newline and tab spelled out, so that it stays text. */
    public static String printable(String text) {
        StringBuilder safe = new StringBuilder();
        text.codePoints().forEach(c -> {
            boolean hidden =
                    Character.isISOControl(c) || Character.getType(c) == Character.FORMAT || (c & ~1) == 0xfffe;
            if (hidden && c != '\n' && c != '\t') {
                safe.append(String.format(c < 0x100 ? "\\x%02x" : "\\u%04x", c));
            } else {
                safe.appendCodePoint(c);
            }
        });
        return safe.toString();
    }

    /** As {@link #printable}, without returns before newlines, and without queries for the cursor. */
    public static String fromConsole(String text) {
        return printable(text.replaceAll("\r+\n", "\n").replace(CURSOR_QUERY, ""));
    }

    /** As {@link #printable}, with newline and tab spelled out too. */
    public static String oneLine(String text) {
        return printable(text).replace("\n", "\\x0a").replace("\t", "\\x09");
    }

    public static List<String> lastLines(String text, int count) {
        List<String> lines = text.lines().toList();
        return lines.subList(Math.max(0, lines.size() - count), lines.size());
    }

    public static String capitalized(String text) {
        return text.substring(0, 1).toUpperCase(Locale.ROOT) + text.substring(1);
    }

    /** With commas between thousands, in every locale. */
    public static String count(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    /** Such as "1 trap" or "2,048 traps". */
    public static String count(long number, String noun) {
        return count(number) + " " + noun + (number == 1 ? "" : "s");
    }

    public static String decimal(double number, int places) {
        return String.format(Locale.ROOT, "%,." + places + "f", number);
    }
}
