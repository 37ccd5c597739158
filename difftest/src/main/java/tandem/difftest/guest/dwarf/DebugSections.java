package tandem.difftest.guest.dwarf;

import java.nio.ByteBuffer;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Section;

/** The sections that hold an executable's DWARF, unpacked where the linker compressed them with zlib. */
final class DebugSections {
    private static final int ZLIB = 1;
    private static final int PACKED_HEADER_BYTES = 24;
    private static final int UNPACKED_SIZE = 8;
    private static final int MOST_UNPACKED_BYTES = 16 << 20;

    private final Executable executable;
    private final WorkLimit limit = new WorkLimit();
    private final Map<Name, ByteBuffer> opened = new EnumMap<>(Name.class);

    /** Each is called ".debug_" and then this. */
    enum Name {
        INFO,
        ABBREV,
        LINE,
        STR,
        LINE_STR,
        STR_OFFSETS,
        ADDR,
        RANGES,
        RNGLISTS
    }

    DebugSections(Executable executable) {
        this.executable = executable;
    }

    WorkLimit limit() {
        return limit;
    }

    /** A section that is missing has no bytes. */
    ByteReader read(Name name, long offset) {
        return new ByteReader(opened.computeIfAbsent(name, this::open), limit).skip(offset);
    }

    private ByteBuffer open(Name name) {
        ByteBuffer bytes = executable
                .section(".debug_" + name.name().toLowerCase(Locale.ROOT))
                .map(section -> section.isCompressed() ? unpack(section) : section.bytes())
                .orElse(ByteBuffer.allocate(0));
        limit.allowFor(bytes.limit());
        return bytes;
    }

    private static ByteBuffer unpack(Section section) {
        ByteBuffer packed = section.bytes();
        if (packed.limit() < PACKED_HEADER_BYTES
                || packed.getInt(0) != ZLIB
                || Long.compareUnsigned(packed.getLong(UNPACKED_SIZE), MOST_UNPACKED_BYTES) > 0) {
            throw new DwarfException("a section is too large, or not compressed with zlib");
        }
        ByteBuffer unpacked = ByteBuffer.allocate(packed.getInt(UNPACKED_SIZE));
        Inflater inflater = new Inflater();
        try {
            inflater.setInput(packed.position(PACKED_HEADER_BYTES));
            inflater.inflate(unpacked);
            return unpacked.flip();
        } catch (DataFormatException e) {
            throw new DwarfException("a compressed section is damaged");
        } finally {
            inflater.end();
        }
    }
}
