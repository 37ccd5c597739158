package tandem.difftest.fuzz.targets.calls.run;

import java.util.stream.Collectors;
import tandem.emulator.isa.Hex;

/**
 * What the agent puts in one register for a call.
 *
 * @param bytes for {@link Kind#BYTES}, one character for each
 * @param text the same argument in C
 */
public record Argument(Kind kind, long value, String bytes, String text) {
    public static final int BUFFER_BYTES = 8192;
    public static final Argument BUFFER = new Argument(Kind.BUFFER, 0, "", "buffer");
    public static final Argument READ_ONLY = new Argument(Kind.READ_ONLY, 0, "", "read_only");
    /** The path of the program that makes the call. */
    public static final Argument SELF = new Argument(Kind.SELF, 0, "", "self");

    private static final int LARGEST_DECIMAL = 1 << 20;

    /** caller.c has the same list. */
    public enum Kind {
        NUMBER,
        BYTES,
        BUFFER,
        FRESH,
        READ_ONLY,
        SELF,
        ARGUMENTS,
        ARGUMENTS_WITH
    }

    /** From a number, a string, or an argument. */
    public static Argument of(Object value) {
        if (value instanceof Number number) {
            long exact = number.longValue();
            return named(exact, exact > LARGEST_DECIMAL ? Hex.of(exact) : Long.toString(exact));
        }
        return value instanceof String bytes ? new Argument(Kind.BYTES, 0, bytes, quoted(bytes)) : (Argument) value;
    }

    /** A number for which C has a name, such as a variable's. */
    public static Argument named(long value, String text) {
        return new Argument(Kind.NUMBER, value, "", text);
    }

    /** The buffer, with so many bytes that have not been written before. */
    public static Argument fresh(int count) {
        return new Argument(Kind.FRESH, count, "", "fresh(" + count + ")");
    }

    /** An argv of so many strings of this length. */
    public static Argument arguments(int count, int length) {
        return new Argument(
                Kind.ARGUMENTS, (long) count << Short.SIZE | length, "", "arguments(%d, %d)".formatted(count, length));
    }

    /** An argv that has a string at this address. */
    public static Argument argumentsWith(Argument address) {
        return new Argument(Kind.ARGUMENTS_WITH, address.value, "", "arguments_with(" + address.text + ")");
    }

    private static String quoted(String bytes) {
        return bytes.chars()
                .mapToObj(each -> each < ' ' || each > '~' || "\"\\?".indexOf(each) >= 0
                        ? "\\%03o".formatted(each)
                        : Character.toString(each))
                .collect(Collectors.joining("", "\"", "\""));
    }
}
