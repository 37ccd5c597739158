package tandem.difftest.guest.dwarf;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Reads DWARF's kinds of number and its strings from a part of a section, and never beyond that part. */
final class ByteReader {
    private static final long LONG_FORMAT = 0xffff_ffffL;
    private static final int LONGEST_STRING = 1 << 14;

    private final ByteBuffer section;
    private final WorkLimit limit;
    private final int end;
    private int position;

    /** A unit's bytes after its length, and the size of an offset in it. */
    record Unit(ByteReader bytes, int offsetBytes) {}

    ByteReader(ByteBuffer section, WorkLimit limit) {
        this(section, limit, 0, section.limit());
    }

    private ByteReader(ByteBuffer section, WorkLimit limit, int position, int end) {
        this.section = section;
        this.limit = limit;
        this.position = position;
        this.end = end;
    }

    /** From the start of the section. */
    int position() {
        return position;
    }

    boolean hasMore() {
        return position < end;
    }

    ByteReader skip(long count) {
        if (count < 0 || count > end - position) {
            throw new DwarfException("a table runs past its end");
        }
        position += (int) count;
        return this;
    }

    /** A reader of the next bytes, which this one skips. */
    ByteReader take(long count) {
        int start = position;
        skip(count);
        return new ByteReader(section, limit, start, position);
    }

    Unit unit() {
        long length = fixed(Integer.BYTES);
        return length == LONG_FORMAT
                ? new Unit(take(fixed(Long.BYTES)), Long.BYTES)
                : new Unit(take(length), Integer.BYTES);
    }

    int unsignedByte() {
        limit.step();
        skip(1);
        return section.get(position - 1) & 0xff;
    }

    long fixed(int bytes) {
        long value = 0;
        for (int i = 0; i < bytes; i++) {
            value |= (long) unsignedByte() << (Byte.SIZE * i);
        }
        return value;
    }

    /** A LEB128 number: seven bits to a byte, with the eighth set on all bytes but the last. */
    long unsigned() {
        long value = 0;
        for (long shift = 0; ; shift += 7) {
            int next = unsignedByte();
            value |= shift < Long.SIZE ? (next & 0x7fL) << shift : 0;
            if (next < 0x80) {
                return value;
            }
        }
    }

    long signed() {
        int start = position;
        long value = unsigned();
        long unused = Math.max(0, Long.SIZE - 7L * (position - start));
        return value << unused >> unused;
    }

    String string() {
        int start = position;
        while (unsignedByte() != 0) {
            if (position - start > LONGEST_STRING) {
                throw new DwarfException("a name does not end");
            }
        }
        byte[] bytes = new byte[position - start - 1];
        section.get(start, bytes);
        return new String(bytes, StandardCharsets.UTF_8);
    }
}
