package tandem.difftest.reference.commitlog;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import tandem.difftest.reference.log.LineReader;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Register;

/**
 * Finds the commit lines of a log, and passes over all others. A line is one if it has {@code core N: P 0x}, whatever
 * the console printed before that, or if it begins with {@code P 0xPC (0x}. It must then be well formed to its end.
 */
final class CommitLineParser {
    private static final byte[] CORE = ascii("core");
    private static final byte[] MEM = ascii("mem");
    private static final byte[] HEX = ascii("0x");
    private static final byte[] BITS = ascii(" (0x");
    private static final int LONGEST_NUMBER = 6;
    private static final int LONG_DIGITS = 16;
    private static final int INT_DIGITS = 8;
    private static final int CSR_NUMBERS = 1 << 12;
    private static final long NAN_BOX = -1L << Integer.SIZE;
    private static final int QUOTED_BYTES = 24;
    private static final byte[] DIGITS = new byte[1 << Byte.SIZE];

    static {
        for (int i = 0; i < DIGITS.length; i++) {
            DIGITS[i] = (byte) (HexFormat.isHexDigit(i) ? HexFormat.fromHexDigit(i) : -1);
        }
    }

    private final LineReader lines;
    private final byte[] bytes;
    private int at;
    private int end;

    /** How many the latest value had. */
    private int digits;

    CommitLineParser(LineReader lines) {
        this.lines = lines;
        this.bytes = lines.bytes;
    }

    private static byte[] ascii(String text) {
        return text.getBytes(StandardCharsets.US_ASCII);
    }

    /** Fills {@code into} from the next commit line. False if there is none. */
    boolean next(CommitLine into) {
        while (lines.advance()) {
            end = lines.end;
            if (findsHead(into)) {
                into.line = lines.number();
                readInstruction(into);
                readEffects(into);
                return true;
            }
        }
        return false;
    }

    private boolean findsHead(CommitLine into) {
        for (int core = lines.indexOf(CORE, lines.start); core >= 0; core = lines.indexOf(CORE, core + 1)) {
            at = core + CORE.length;
            into.hart = decimal();
            if (into.hart >= 0 && takes(':') && takesPrivilege(into)) {
                return true;
            }
        }
        at = lines.start;
        into.hart = 0;
        return takesPrivilege(into) && lines.indexOf(BITS, at) == at + HEX.length + LONG_DIGITS;
    }

    private boolean takesPrivilege(CommitLine into) {
        into.privilege = decimal();
        int after = at;
        skipSpaces();
        return into.privilege >= 0 && at > after && sees(HEX);
    }

    private void readInstruction(CommitLine into) {
        into.pc = value("the pc");
        skipSpaces();
        if (!takes('(')) {
            throw expected("the instruction in parentheses");
        }
        into.bits = (int) value("the instruction");
        if (digits > INT_DIGITS || !takes(')')) {
            throw expected("')' after an instruction of at most 8 digits");
        }
    }

    private void readEffects(CommitLine into) {
        into.clearEffects();
        for (skipSpaces(); at < end; skipSpaces()) {
            int field = at;
            if (sees(MEM)) {
                at += MEM.length;
                readAccess(into);
            } else if (takes('x')) {
                readRegister(into, 0, field);
            } else if (takes('f')) {
                readRegister(into, Register.FIRST_FLOAT, field);
            } else if (takes('c')) {
                readCsr(into, field);
            } else {
                throw expected("a register (x5, f5), a CSR (c768_mstatus) or 'mem'");
            }
        }
    }

    private void readRegister(CommitLine into, int first, int field) {
        int number = decimal();
        if (number < 0 || number >= Register.COUNT) {
            at = field;
            throw expected("a register from 0 to 31");
        }
        long value = value("the register's value");
        if (first + number == 0) {
            return;
        } else if (into.rd != 0) {
            throw problem("it has two registers, and no instruction writes more than one");
        }
        into.rd = first + number;
        into.result = first != 0 && digits == INT_DIGITS ? value | NAN_BOX : value;
    }

    private void readCsr(CommitLine into, int field) {
        int number = decimal();
        if (number < 0 || number >= CSR_NUMBERS) {
            at = field;
            throw expected("a CSR by its decimal number, such as c768_mstatus");
        } else if (into.csrCount == CommitLine.MOST_CSRS) {
            throw problem("it has more than " + CommitLine.MOST_CSRS + " CSRs");
        }
        while (at < end && !isSpace(bytes[at])) {
            at++;
        }
        into.addCsr(number, value("the CSR's value"));
    }

    private void readAccess(CommitLine into) {
        long address = value("an address");
        skipSpaces();
        boolean stores = sees(HEX);
        if (stores ? into.storeSize != 0 : into.loads) {
            throw problem("it has two " + (stores ? "stores" : "loads") + "; print a misaligned access as one");
        } else if (stores) {
            into.storeAddress = address;
            into.stored = value("the stored value");
            into.storeSize = digits / 2;
            if (digits < 2 || Integer.bitCount(digits) != 1) {
                throw problem("a stored value has 2, 4, 8 or 16 digits, which give its size, and not " + digits);
            }
        } else {
            into.loads = true;
            into.loadAddress = address;
        }
    }

    private long value(String what) {
        skipSpaces();
        int start = at;
        long value = 0;
        digits = 0;
        if (sees(HEX)) {
            int next = start + HEX.length;
            for (; next < end && DIGITS[bytes[next] & 0xff] >= 0; next++) {
                value = value << 4 | DIGITS[bytes[next] & 0xff];
            }
            digits = next - start - HEX.length;
            at = next;
        }
        if (digits == 0 || digits > LONG_DIGITS || (at < end && !isSpace(bytes[at]) && bytes[at] != ')')) {
            at = start;
            throw expected(what + ", as 0x and up to 16 digits");
        }
        return value;
    }

    /** The number after any spaces, or -1. */
    private int decimal() {
        skipSpaces();
        int start = at;
        int value = 0;
        while (at < end && at - start < LONGEST_NUMBER && bytes[at] >= '0' && bytes[at] <= '9') {
            value = 10 * value + bytes[at++] - '0';
        }
        return at == start ? -1 : value;
    }

    private void skipSpaces() {
        while (at < end && isSpace(bytes[at])) {
            at++;
        }
    }

    private static boolean isSpace(byte character) {
        return character == ' ' || character == '\t';
    }

    private boolean takes(char wanted) {
        boolean found = at < end && bytes[at] == wanted;
        at += found ? 1 : 0;
        return found;
    }

    private boolean sees(byte[] word) {
        for (int i = 0; i < word.length; i++) {
            if (at + i >= end || bytes[at + i] != word[i]) {
                return false;
            }
        }
        return true;
    }

    private BadInputException expected(String what) {
        String found = new String(bytes, at, Math.min(end - at, QUOTED_BYTES), StandardCharsets.ISO_8859_1);
        return problem("expected " + what + ", but " + (found.isEmpty() ? "the line ends" : "found '" + found + "'"));
    }

    private BadInputException problem(String what) {
        return lines.problem(lines.number(), what);
    }
}
