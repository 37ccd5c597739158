package tandem.difftest.fuzz.targets.memory.program;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;

/** A place in a process's memory, said so that it means the same whatever the size of the program. */
public record Address(Anchor anchor, long offset) {
    public static final long PAGE = Paging.PAGE_SIZE;
    public static final long TOP = 1L << 38;
    public static final long TRAPFRAME = TOP - 2 * PAGE;
    public static final Address NONE = absolute(0);

    private static final Pattern FORM =
            Pattern.compile("(guard|heap|end|map|old_map)?([+-])?(?:0x([0-9a-f]{1,16})|(\\d{1,18}))?");

    /** What an offset is counted from. */
    public enum Anchor {
        ZERO,
        /** The start of the guard page. */
        GUARD,
        /** The first break. */
        HEAP,
        /** The break at the time. */
        END,
        /** The latest mapping. */
        MAP,
        /** The one before it. */
        OLD_MAP
    }

    public static Address absolute(long address) {
        return new Address(Anchor.ZERO, address);
    }

    public static Address heap(long offset) {
        return new Address(Anchor.HEAP, offset);
    }

    public static Address end(long offset) {
        return new Address(Anchor.END, offset);
    }

    public static Address map(long offset) {
        return new Address(Anchor.MAP, offset);
    }

    public static Address guard(long offset) {
        return new Address(Anchor.GUARD, offset);
    }

    /** Reads such forms as {@code heap+0xff8}, {@code END - 8} and {@code 0x100000000}. */
    public static Optional<Address> parse(String text) {
        Matcher parts = FORM.matcher(text.toLowerCase(Locale.ROOT).strip().replaceAll("\\s*([+-])\\s*", "$1"));
        if (!parts.matches()) {
            return Optional.empty();
        }
        boolean hasAnchor = parts.group(1) != null;
        boolean hasSign = parts.group(2) != null;
        boolean hasNumber = parts.group(3) != null || parts.group(4) != null;
        if (hasAnchor ? hasSign != hasNumber : !hasNumber) {
            return Optional.empty();
        }
        long distance = parts.group(3) != null
                ? Long.parseUnsignedLong(parts.group(3), 16)
                : Long.parseLong(hasNumber ? parts.group(4) : "0");
        return Optional.of(new Address(
                hasAnchor ? Anchor.valueOf(parts.group(1).toUpperCase(Locale.ROOT)) : Anchor.ZERO,
                "-".equals(parts.group(2)) ? -distance : distance));
    }

    public static long pageCeiling(long address) {
        return Paging.pageOf(address + PAGE - 1);
    }

    public boolean isInMapping() {
        return anchor == Anchor.MAP || anchor == Anchor.OLD_MAP;
    }

    public Address plus(long distance) {
        return new Address(anchor, offset + distance);
    }

    /** As {@link #parse} reads it, and as C does. */
    @Override
    public String toString() {
        long distance = offset < 0 ? -offset : offset;
        String number = distance >= 0 && distance < 10 ? Long.toString(distance) : Hex.of(distance);
        if (anchor == Anchor.ZERO) {
            // Without a suffix, C would negate a number of 32 bits as unsigned.
            return offset < Integer.MIN_VALUE + 1L ? Hex.of(offset) : (offset < 0 ? "-" : "") + number;
        }
        String name = anchor.name().toLowerCase(Locale.ROOT);
        return offset == 0 ? name : name + (offset < 0 ? " - " : " + ") + number;
    }
}
