package tandem.emulator.elf;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/** The bytes that a section has in its file, and the address at which they were linked. */
public record Section(long address, boolean isCompressed, ByteBuffer bytes) {
    // Offsets in the file's header.
    private static final int TABLE = 40;
    private static final int HEADER_BYTES = 58;
    private static final int COUNT = 60;
    private static final int NAMES_INDEX = 62;

    // Offsets in a section's header.
    private static final int TYPE = 4;
    private static final int FLAGS = 8;
    private static final int ADDRESS = 16;
    private static final int OFFSET = 24;
    private static final int SIZE = 32;

    private static final int NO_BITS = 8;
    private static final long COMPRESSED = 0x800;

    /** No section is needed to run a program, so a damaged table counts as having none. */
    static Optional<Section> find(byte[] bytes, String name) {
        ByteBuffer file = ByteBuffer.wrap(bytes).asReadOnlyBuffer().order(ByteOrder.LITTLE_ENDIAN);
        ByteBuffer wanted = StandardCharsets.US_ASCII.encode(name + '\0');
        try {
            ByteBuffer names = at(file, header(file, file.getChar(NAMES_INDEX))).bytes;
            for (int i = 0; i < file.getChar(COUNT); i++) {
                int header = header(file, i);
                int start = file.getInt(header);
                if (start <= names.limit() - wanted.limit()
                        && names.slice(start, wanted.limit()).equals(wanted)
                        && file.getInt(header + TYPE) != NO_BITS) {
                    return Optional.of(at(file, header));
                }
            }
            return Optional.empty();
        } catch (IndexOutOfBoundsException | ArithmeticException damage) {
            return Optional.empty();
        }
    }

    private static int header(ByteBuffer file, int index) {
        return Math.toIntExact(file.getLong(TABLE) + (long) index * file.getChar(HEADER_BYTES));
    }

    private static Section at(ByteBuffer file, int header) {
        ByteBuffer bytes = file.slice(
                Math.toIntExact(file.getLong(header + OFFSET)), Math.toIntExact(file.getLong(header + SIZE)));
        return new Section(
                file.getLong(header + ADDRESS),
                (file.getLong(header + FLAGS) & COMPRESSED) != 0,
                bytes.order(ByteOrder.LITTLE_ENDIAN));
    }

    public boolean contains(long start, int length) {
        return start - address >= 0 && start - address <= bytes.limit() - length;
    }
}
