package tandem.difftest.reference.textlog;

import java.nio.charset.StandardCharsets;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.reference.log.LineReader;
import tandem.difftest.reference.log.WordScanner;
import tandem.difftest.reference.textlog.LogEntry.Dump;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;

/**
 * Turns lines into entries. Where the console shares a stream with the log, its bytes come before QEMU's own on a line,
 * so no line is known by how it starts. Lines that are not QEMU's are passed over.
 */
final class TextLogParser {
    private static final int DIGITS = 16;

    /** A log may have any length, so this is what ends a small archive that unpacks to no end of other text. */
    private static final int WIDEST_GAP = 4 << 20;

    private static final byte[] NOT_VIRTUAL = ascii(" V      =   0");
    private static final byte[] NOT_VIRTUAL_SINCE_11 = ascii(" V             0");
    private static final byte[] PRIVILEGE = ascii(" priv          ");
    private static final Pattern VIRTUAL = Pattern.compile(" V {6}(=| {4}) {3}1$");
    private static final byte[] BLOCK = ascii("Trace ");
    private static final byte[] BLOCK_END = ascii("]");

    /** A block's line ends in "/flags/cflags]" and a symbol. In QEMU 5.2 it has "/0xflags]" there. */
    private static final int FLAG_DIGITS = 8;

    private static final String TRAP_MARK = "riscv_cpu_do_interrupt: ";
    private static final Pattern TRAP = Pattern.compile(TRAP_MARK + "hart:(\\d), async:([01]), cause:(\\p{XDigit}{16}),"
            + " epc:0x(\\p{XDigit}{1,16}), tval:0x(\\p{XDigit}{16}),");
    private static final Pattern LISTING = Pattern.compile("0x(\\p{XDigit}{8,16}):  (\\p{XDigit}{8}|\\p{XDigit}{4})  ");

    private final LineReader lines;
    private @Nullable Dump open;
    private @Nullable Privilege privilege;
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

    /**
     * Reads pairs of a name and a value, from the end of the line for as long as there are any. In a dump, a name that
     * Tandem has no use for is passed over.
     */
    private boolean readFields() {
        byte[] bytes = lines.bytes;
        int end = lines.end;
        while (end - DIGITS > lines.start && bytes[end - DIGITS - 1] == ' ') {
            long high = WordScanner.hex(WordScanner.at(bytes, end - DIGITS));
            long low = WordScanner.hex(WordScanner.at(bytes, end - Long.BYTES));
            if (high == WordScanner.NOT_HEX || low == WordScanner.NOT_HEX) {
                break;
            }
            int at = end - DIGITS - 1;
            while (at >= lines.start && bytes[at] == ' ') {
                at--;
            }
            long key = 0;
            for (; at >= lines.start && bytes[at] != ' '; at--) {
                key = DumpFields.key(key, bytes[at]);
            }
            int field = DumpFields.named(key);
            if (at < lines.start || (field == DumpFields.NONE && open == null)) {
                break;
            } else if (field != DumpFields.NONE) {
                put(field, high << Integer.SIZE | low);
            }
            end = at;
        }
        return end != lines.end;
    }

    private void put(int field, long value) {
        if (open == null && field == DumpFields.PC) {
            open = new Dump(lines.number());
        }
        if (open == null) {
            if (field < DumpFields.PC) {
                throw damaged(lines.number(), "these registers follow no pc");
            }
            return;
        }
        if (open.fields.get(field)) {
            throw damaged(open, field == DumpFields.PC ? lack(open) : "has " + DumpFields.name(field) + " twice");
        }
        open.fields.set(field);
        open.values[field] = value;
        open.offsets[field] = (int) (lines.number() - open.line());
    }

    private @Nullable Dump finishedDump() {
        Dump dump = open;
        if (dump == null || !dump.fields.get(DumpFields.LAST_REGISTER)) {
            return null;
        } else if (latest == null
                ? dump.fields.nextClearBit(0) < DumpFields.FIRST_OPTIONAL
                : !dump.fields.equals(latest.fields)) {
            throw damaged(dump, lack(dump));
        } else if (Long.compareUnsigned(dump.values[DumpFields.HART], Board.MAX_HARTS) >= 0) {
            throw lines.problem(
                    dump.line(), "this record is of a hart beyond the " + Board.MAX_HARTS + " that Tandem can follow");
        }
        dump.fields = latest == null ? dump.fields : latest.fields;
        dump.privilege = privilege;
        dump.blockFlags = blockFlags;
        dump.compileFlags = compileFlags;
        if (listed != null && listed.pc == dump.pc()) {
            dump.bits = OptionalInt.of(listed.bits);
            dump.bitsLine = listed.line;
        }
        privilege = null;
        blockFlags = OptionalInt.empty();
        listed = null;
        open = null;
        latest = dump;
        return dump;
    }

    /** The first dump must have the usual fields, and each later one just those of the first. */
    private String lack(Dump dump) {
        BitSet missing = new BitSet();
        missing.set(0, DumpFields.FIRST_OPTIONAL);
        if (latest != null) {
            missing.or(latest.fields);
        }
        missing.andNot(dump.fields);
        if (missing.isEmpty()) {
            return "has fields that the first record lacks";
        }
        int others = missing.cardinality() - 1;
        return "has no value of 16 digits for " + DumpFields.name(missing.nextSetBit(0))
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

    /** The first few of these lines come with every instruction. The rest are rare enough for patterns. */
    private @Nullable LogEntry readOtherLine() {
        if (endsWith(NOT_VIRTUAL, 0) || endsWith(NOT_VIRTUAL_SINCE_11, 0) || readPrivilege() || readBlock()) {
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
        } else if (VIRTUAL.matcher(text).find()) {
            throw lines.problem(lines.number(), "the hart runs a virtual machine, which the emulator cannot");
        } else if (listing.find()) {
            listed = new Listed(hex(listing, 1), (int) hex(listing, 2), lines.number());
        }
        return null;
    }

    /** Whether the line ends in this text and that many more bytes. */
    private boolean endsWith(byte[] text, int more) {
        int start = lines.end - more - text.length;
        return start >= lines.start && lines.indexOf(text, start) == start;
    }

    private boolean readPrivilege() {
        int code = endsWith(PRIVILEGE, 1) ? "US M".indexOf(lines.bytes[lines.end - 1]) : -1;
        if (code >= 0) {
            privilege = Privilege.of(code);
        }
        return code >= 0;
    }

    private boolean readBlock() {
        int start = lines.indexOf(BLOCK, lines.start);
        int end = start < 0 ? -1 : lines.indexOf(BLOCK_END, start);
        int slash = end - FLAG_DIGITS - 1;
        if (slash - FLAG_DIGITS <= start) {
            return false;
        } else if (lines.bytes[slash] != '/') {
            return readBlockOfOldQemu(end);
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

    private boolean readBlockOfOldQemu(int end) {
        int flags = 0;
        int at = end - 1;
        for (int shift = 0; shift < Integer.SIZE && HexFormat.isHexDigit(lines.bytes[at]); shift += 4) {
            flags |= HexFormat.fromHexDigit(lines.bytes[at--]) << shift;
        }
        boolean isBlock = lines.bytes[at] == 'x' ? lines.bytes[at - 2] == '/' : lines.bytes[at] == '/' && flags == 0;
        if (isBlock) {
            blockFlags = OptionalInt.of(flags);
        }
        return isBlock;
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
