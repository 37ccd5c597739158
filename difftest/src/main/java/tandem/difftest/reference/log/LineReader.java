package tandem.difftest.reference.log;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/** A stream, a line at a time, in one buffer. The line is {@code bytes[start, end)}, without trailing white space. */
public final class LineReader {
    public static final int LONGEST = 1 << 20;
    /** A log that has no line with CR alone in so many is not searched for more. */
    private static final int FIRST_BYTES = 1 << 16;

    public final byte[] bytes = new byte[LONGEST + Long.BYTES];
    public int start;
    public int end;

    private final String name;
    private final InputStream in;
    private final RunControl control;
    private int next;
    private int limit;
    private long number;
    private long dropped;
    private boolean ended;
    private boolean cutShort;
    private boolean endsLinesWithReturns;

    public LineReader(String name, InputStream in, RunControl control) {
        this.name = name;
        this.in = in;
        this.control = control;
    }

    /** Moves to the next whole line. False if there is none. */
    public boolean advance() {
        int newline = newlineFrom(next);
        while (newline >= limit) {
            int searched = limit - next;
            if (!refill()) {
                cutShort |= searched > 0;
                return false;
            }
            newline = newlineFrom(Math.max(0, searched - 1));
        }
        start = next;
        end = newline;
        next = newline + 1;
        number++;
        while (end > start && (bytes[end - 1] == '\r' || bytes[end - 1] == ' ')) {
            end--;
        }
        return true;
    }

    /** Gives the limit, or more, if there is none. */
    private int newlineFrom(int position) {
        for (int i = position; i < limit; i += Long.BYTES) {
            int offset = WordScanner.newlineIn(WordScanner.at(bytes, i));
            if (offset < Long.BYTES) {
                return i + offset;
            }
        }
        return limit;
    }

    private boolean refill() {
        System.arraycopy(bytes, next, bytes, 0, limit - next);
        dropped += next;
        limit -= next;
        next = 0;
        if (limit == LONGEST) {
            throw problem(number + 1, "it is longer than the limit of 1 MiB, so this is no log of QEMU's");
        }
        int count = ended ? -1 : read();
        ended = count < 0;
        int fresh = Math.max(0, limit - 1);
        limit += Math.max(count, 0);
        boolean hasNewLines = (endsLinesWithReturns || dropped + fresh < FIRST_BYTES) && convertReturns(fresh);
        return !ended || hasNewLines;
    }

    /** Makes a newline of each CR that no LF follows. True if there was one. */
    private boolean convertReturns(int from) {
        boolean found = false;
        for (int i = from; i < limit; i++) {
            if (bytes[i] == '\r' && (i + 1 < limit ? bytes[i + 1] != '\n' && bytes[i + 1] != '\r' : ended)) {
                bytes[i] = '\n';
                found = true;
            }
        }
        endsLinesWithReturns |= found;
        return found;
    }

    private int read() {
        control.checkTime();
        try {
            return in.read(bytes, limit, LONGEST - limit);
        } catch (IOException e) {
            if (!Decompression.isCutShort(e)) {
                throw new BadInputException(name + ": cannot read the log: " + UserFiles.reason(e), e);
            }
            cutShort = true;
            return -1;
        }
    }

    /** How many bytes of the stream the lines so far have taken. */
    public long position() {
        return dropped + next;
    }

    /** Of the present line, from one. */
    public long number() {
        return number;
    }

    /** Whether the stream ended in the middle of a line, or of its packing. */
    public boolean isCutShort() {
        return cutShort;
    }

    /** Where these bytes next stand in the line, or -1. */
    public int indexOf(byte[] wanted, int from) {
        for (int i = from; i <= end - wanted.length; i++) {
            if (bytes[i] == wanted[0] && Arrays.equals(bytes, i, i + wanted.length, wanted, 0, wanted.length)) {
                return i;
            }
        }
        return -1;
    }

    public String text() {
        return new String(bytes, start, end - start, StandardCharsets.ISO_8859_1);
    }

    public BadInputException problem(long line, String what) {
        return new BadInputException(name + ", line " + Text.count(line) + ": " + what);
    }
}
