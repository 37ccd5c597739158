package tandem.difftest.investigate.gdb;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import tandem.emulator.elf.Executable;

/**
 * A user program as GDB is given it. GDB 18 loads no symbols for a library that starts at address 0, where xv6 links
 * every program. So the file gains an empty first segment, one byte further on, and the library is said to start there.
 */
final class LibraryFile {
    private static final int TABLE_OFFSET_FIELD = 32;
    private static final int TABLE_COUNT_FIELD = 56;
    private static final int ENTRY_BYTES = 56;
    private static final int ADDRESS_FIELD = 16;
    private static final int LOADABLE = 1;

    private LibraryFile() {}

    static long start(Executable program) {
        return program.start() + 1;
    }

    /** The program's ELF file, with a new table of segments at its end. */
    static byte[] bytes(Executable program) {
        byte[] elf = program.bytes();
        ByteBuffer header = ByteBuffer.wrap(elf).order(ByteOrder.LITTLE_ENDIAN);
        int count = Short.toUnsignedInt(header.getShort(TABLE_COUNT_FIELD));
        int oldTable = (int) header.getLong(TABLE_OFFSET_FIELD);
        int newTable = elf.length;
        return ByteBuffer.allocate(newTable + (count + 1) * ENTRY_BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(0, elf)
                .putLong(TABLE_OFFSET_FIELD, newTable)
                .putShort(TABLE_COUNT_FIELD, (short) (count + 1))
                .putInt(newTable, LOADABLE)
                .putLong(newTable + ADDRESS_FIELD, start(program))
                .put(newTable + ENTRY_BYTES, elf, oldTable, count * ENTRY_BYTES)
                .array();
    }
}
