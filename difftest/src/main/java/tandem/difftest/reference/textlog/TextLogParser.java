package tandem.difftest.reference.textlog;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.reference.log.LineReader;
import tandem.difftest.reference.log.WordScanner;
import tandem.difftest.reference.textlog.LogEntry.Dump;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;

/**
 * Turns lines into entries. Where the console shares a stream with the log, its bytes come before QEMU's own on a line,
 * so no line is known by how it starts. Lines that are not QEMU's are passed over.
 */
final class TextLogParser {
    /** A space, a name padded to 8, a space and 16 digits. */
    private static final int FIELD_WIDTH = 26;

    /** A log may have any length, so this is what ends a small archive that unpacks to no end of other text. */
    private static final int WIDEST_GAP = 4 << 20;

    private static final long EVERY_FIELD = (1L << DumpFields.COUNT) - 1;
    private static final long EMULATED_FIELDS = (1L << DumpFields.FIRST_HYPERVISOR_CSR) - 1;

    private static final byte[] NOT_VIRTUAL = ascii(" V      =   0");
    private static final byte[] BLOCK = ascii("Trace ");
    private static final byte[] BLOCK_END = ascii("]");

    /** A block's line ends in "/flags/cflags]" and a symbol. */
    private static final int FLAG_DIGITS = 8;

    private static final String TRAP_MARK = "riscv_cpu_do_interrupt: ";
    private static final Pattern TRAP = Pattern.compile(TRAP_MARK
            + "hart:(\\d), async:([01]), cause:(\\p{XDigit}{16}), epc:0x(\\p{XDigit}{16}), tval:0x(\\p{XDigit}{16}),");
    private static final Pattern LISTING = Pattern.compile("0x(\\p{XDigit}{8,16}):  (\\p{XDigit}{8}|\\p{XDigit}{4})  ");

    private final LineReader lines;
    private @Nullable Dump open;
    private long seen;
    private @Nullable Dump latest;
    private OptionalInt blockFlags = OptionalInt.empty();
    private int compileFlags;
    private @Nullable Listed listed;

    private record Listed(long pc, int bits, long line) {}

    TextLogParser(LineReader lines) {
        this.lines = lines;
    }

    private static byte[] ascii(String text) {
        return text.getBytes(StandardCharsets.US_ASCII);
    }

    /** The next entry, or null at the end. A dump's {@code cancelled} is final only once the one after it is read. */
    @Nullable
    LogEntry next() {
        long farthest = lines.position() + WIDEST_GAP;
        while (lines.advance()) {
            if (lines.position() > farthest) {
                throw lines.problem(
                        lines.number(),
                        "the text has gone on for more than the limit of 4 MiB without a record of QEMU's -d cpu");
            }
            LogEntry entry = readFields() ? finishedDump() : readOtherLine();
            if (entry != null) {
                return entry;
            }
        }
        return null;
    }

    boolean isInRecord() {
        return open != null;
    }

    /** The cflags of the latest block, or zero without {@code -d exec}. */
    int compileFlags() {
        return compileFlags;
    }

    /** Reads pairs of a name and a value, from the end of the line for as long as there are any. */
    private boolean readFields() {
        byte[] bytes = lines.bytes;
        int end = lines.end;
        for (int start = end - FIELD_WIDTH; start >= lines.start; start -= FIELD_WIDTH) {
            int field = DumpFields.named(WordScanner.at(bytes, start + 1));
            long high = WordScanner.hex(WordScanner.at(bytes, end - 2 * Long.BYTES));
            long low = WordScanner.hex(WordScanner.at(bytes, end - Long.BYTES));
            if (field == DumpFields.NONE || high == WordScanner.NOT_HEX || low == WordScanner.NOT_HEX) {
                break;
            }
            put(field, high << Integer.SIZE | low);
            end = start;
        }
        return end != lines.end;
    }

    private void put(int field, long value) {
        if (open == null && field == DumpFields.PC) {
            open = new Dump(lines.number());
            seen = 0;
        }
        if (open == null) {
            if (field < DumpFields.PC) {
                throw damaged(lines.number(), "these registers follow no pc");
            }
            return;
        }
        if ((seen & 1L << field) != 0) {
            throw damaged(open, field == DumpFields.PC ? lack() : "has " + DumpFields.name(field) + " twice");
        }
        seen |= 1L << field;
        open.values[field] = value;
        open.offsets[field] = (int) (lines.number() - open.line());
    }

    private @Nullable Dump finishedDump() {
        Dump dump = open;
        if (dump == null || (seen & 1L << DumpFields.LAST_REGISTER) == 0) {
            return null;
        } else if (seen == EMULATED_FIELDS && latest == null) {
            throw lines.problem(dump.line(), "this CPU lacks the H extension; Tandem follows QEMU's default, rv64");
        } else if (seen != EVERY_FIELD) {
            throw damaged(dump, lack());
        } else if (Long.compareUnsigned(dump.values[DumpFields.HART], Board.MAX_HARTS) >= 0) {
            throw lines.problem(
                    dump.line(), "this record is of a hart beyond the " + Board.MAX_HARTS + " that Tandem can follow");
        }
        dump.blockFlags = blockFlags;
        if (listed != null && listed.pc == dump.pc()) {
            dump.bits = OptionalInt.of(listed.bits);
            dump.bitsLine = listed.line;
        }
        blockFlags = OptionalInt.empty();
        listed = null;
        open = null;
        latest = dump;
        return dump;
    }

    private String lack() {
        long missing = EVERY_FIELD & ~seen;
        int others = Long.bitCount(missing) - 1;
        return "has no value of 16 digits for " + DumpFields.name(Long.numberOfTrailingZeros(missing))
                + (others == 0 ? "" : " and " + Text.count(others, "other field"));
    }

    private RuntimeException damaged(Dump dump, String how) {
        return damaged(dump.line(), "the record that starts here " + how);
    }

    private RuntimeException damaged(long line, String how) {
        return lines.problem(
                line,
                "the log is damaged: " + how + ".\nIf it came through a pipe from standard error, QEMU"
                        + " has dropped what did not fit; give it -D /dev/stdout, or -D and a file.");
    }

    /** Two of these lines come with every instruction. The rest are rare enough for patterns. */
    private @Nullable LogEntry readOtherLine() {
        if (lines.indexOf(NOT_VIRTUAL, lines.start) >= 0 || readBlock()) {
            return null;
        }
        String text = lines.text();
        Matcher listing = LISTING.matcher(text);
        if (text.contains(TRAP_MARK)) {
            return trap(TRAP.matcher(text));
        } else if (text.contains("Stopped execution of TB chain") || text.contains("cpu_io_recompile: rewound")) {
            if (latest != null) {
                latest.cancelled = true;
            }
        } else if (text.endsWith(" V      =   1")) {
            throw lines.problem(lines.number(), "the hart runs a virtual machine, which the emulator cannot");
        } else if (listing.find()) {
            listed = new Listed(hex(listing, 1), (int) hex(listing, 2), lines.number());
        }
        return null;
    }

    private boolean readBlock() {
        int start = lines.indexOf(BLOCK, lines.start);
        int end = start < 0 ? -1 : lines.indexOf(BLOCK_END, start);
        int slash = end - FLAG_DIGITS - 1;
        if (slash - FLAG_DIGITS <= start || lines.bytes[slash] != '/') {
            return false;
        }
        long flags = WordScanner.hex(WordScanner.at(lines.bytes, slash - FLAG_DIGITS));
        long cflags = WordScanner.hex(WordScanner.at(lines.bytes, slash + 1));
        if (flags == WordScanner.NOT_HEX || cflags == WordScanner.NOT_HEX) {
            return false;
        }
        blockFlags = OptionalInt.of((int) flags);
        compileFlags = (int) cflags;
        return true;
    }

    private LogEntry trap(Matcher parts) {
        if (!parts.find()) {
            throw damaged(lines.number(), "this trap cannot be read");
        }
        long cause = hex(parts, 3) | (hex(parts, 2) == 1 ? Long.MIN_VALUE : 0);
        return new LogEntry.Trapped((int) hex(parts, 1), new Trap(cause, hex(parts, 4), hex(parts, 5)), lines.number());
    }

    private static long hex(Matcher parts, int group) {
        return HexFormat.fromHexDigitsToLong(parts.group(group));
    }
}
