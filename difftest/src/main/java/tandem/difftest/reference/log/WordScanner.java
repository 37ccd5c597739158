package tandem.difftest.reference.log;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Works on text eight bytes at a time, as one long. A log has some 200 such words for each instruction. */
public final class WordScanner {
    public static final int NOT_HEX = -1;

    private static final VarHandle VIEW = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long EACH = 0x0101_0101_0101_0101L;

    private WordScanner() {}

    /** The first byte is the lowest. */
    public static long at(byte[] bytes, int position) {
        return (long) VIEW.get(bytes, position);
    }

    /** Which byte is the first newline, or eight if none is. */
    static int newlineIn(long word) {
        long zeroed = word ^ (EACH * '\n');
        return Long.numberOfTrailingZeros((zeroed - EACH) & ~zeroed & (EACH << 7)) / Byte.SIZE;
    }

    /** The value of eight hexadecimal digits, or {@link #NOT_HEX}. They are digits if the value spells them again. */
    public static long hex(long word) {
        long letters = (word >>> 6) & EACH;
        long digits = (word & (EACH * 0xf)) + letters * 9;
        long aboveNine = ((digits + EACH * 6) >>> 4) & EACH;
        long spelled = digits + EACH * '0' + aboveNine * ('a' - '9' - 1);
        long lowerCase = word | (letters * ('a' - 'A'));
        if (spelled != lowerCase || (digits & (EACH << 4)) != 0) {
            return NOT_HEX;
        }
        long pairs = (digits << 4 | digits >>> 8) & 0x00ff_00ff_00ff_00ffL;
        long quads = (pairs << 8 | pairs >>> 16) & 0x0000_ffff_0000_ffffL;
        return (quads << 16 | quads >>> 32) & 0xffff_ffffL;
    }
}
