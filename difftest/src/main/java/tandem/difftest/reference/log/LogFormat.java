package tandem.difftest.reference.log;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Which kind of log a text is, as its start or the first line to belong to some kind shows.
 *
 * @param text all of it, from its start
 */
public record LogFormat(Kind kind, InputStream text) {
    /** The first eight bytes of binary records, which spell TANDEMCS. */
    public static final long RECORDS_MAGIC = 0x5343_4d45_444e_4154L;

    /** A text that shows no kind is left to the reader of QEMU's logs, which says what is wrong with it. */
    public enum Kind {
        COMMIT_LOG,
        RECORDS,
        QEMU,
        UNKNOWN
    }

    private static final int MOST_BYTES = 4 << 20;
    private static final int CHUNK_BYTES = 1 << 12;

    /** More than any match is long. */
    private static final int OVERLAP = 128;

    private static final Pattern SIGN = Pattern.compile(
            "(?<records>\\ATANDEMCS)|(?<commit>core[ \t]{0,8}\\d{1,6}:[ \t]{0,8}(\\d[ \t]{1,8})?0x|^\\d"
                    + " 0x\\p{XDigit}{16} \\(0x)" + "|^ pc {1,8}\\p{XDigit}{16}",
            Pattern.MULTILINE);

    public static LogFormat of(BytePipe pipe) {
        ByteArrayOutputStream head = new ByteArrayOutputStream();
        byte[] chunk = new byte[CHUNK_BYTES];
        String window = "";
        Matcher sign = SIGN.matcher(window);
        boolean found = false;
        while (!found && head.size() < MOST_BYTES) {
            int count = read(pipe, chunk);
            if (count < 0) {
                break;
            }
            head.write(chunk, 0, count);
            window = window.substring(Math.max(0, window.length() - OVERLAP))
                    + new String(chunk, 0, count, StandardCharsets.ISO_8859_1);
            found = sign.reset(window).find();
        }
        return new LogFormat(
                found ? kindOf(sign) : Kind.UNKNOWN,
                new SequenceInputStream(new ByteArrayInputStream(head.toByteArray()), pipe));
    }

    private static Kind kindOf(Matcher sign) {
        return sign.group("records") != null
                ? Kind.RECORDS
                : sign.group("commit") != null ? Kind.COMMIT_LOG : Kind.QEMU;
    }

    /** A pipe that has failed fails again at each read, so the log's reader meets the failure in its place. */
    private static int read(BytePipe pipe, byte[] chunk) {
        try {
            return pipe.read(chunk, 0, chunk.length);
        } catch (IOException e) {
            return -1;
        }
    }
}
