package tandem.emulator.elf;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.fornwall.jelf.ElfFile;
import net.fornwall.jelf.ElfSectionHeader;
import net.fornwall.jelf.ElfSegment;

/** Writes machine code as an ordinary ELF file, with the sections and symbols that objcopy and other loaders want. */
public final class ElfWriter {
    private static final int HEADER_BYTES = 64;
    private static final int PROGRAM_HEADER_BYTES = 56;
    private static final int SECTION_HEADER_BYTES = 64;
    private static final int SYMBOL_BYTES = 24;
    private static final int CODE_OFFSET = 0x1000;
    private static final List<String> SECTIONS = List.of("", ".text", ".symtab", ".strtab");
    private static final int TEXT = 1;
    private static final int STRINGS = 3;
    /** The flags of a segment that can be read, written and run. Those of such a section have the same value. */
    private static final int ALL_RIGHTS = 7;

    private static final byte GLOBAL_SYMBOL = 0x10;

    private ElfWriter() {}

    /** One segment and one section hold the code, which is entered at its start. Each symbol is an address in it. */
    public static byte[] of(long address, byte[] code, Map<String, Long> symbols) {
        Map<String, Long> sorted = new TreeMap<>(symbols);
        String strings =
                Stream.concat(SECTIONS.stream(), sorted.keySet().stream()).collect(Collectors.joining("\0", "", "\0"));
        int symbolsAt = aligned(CODE_OFFSET + code.length);
        int stringsAt = symbolsAt + SYMBOL_BYTES * (sorted.size() + 1);
        int sectionsAt = aligned(stringsAt + strings.length());
        ByteBuffer elf = ByteBuffer.allocate(sectionsAt + SECTION_HEADER_BYTES * SECTIONS.size())
                .order(ByteOrder.LITTLE_ENDIAN);
        putHeaders(elf, address, code.length, sectionsAt);
        elf.put(CODE_OFFSET, code)
                .put(stringsAt, strings.getBytes(StandardCharsets.US_ASCII))
                .position(symbolsAt + SYMBOL_BYTES);
        sorted.forEach((name, value) -> elf.putInt(offsetOf(name, strings))
                .put(GLOBAL_SYMBOL)
                .put((byte) 0)
                .putShort((short) TEXT)
                .putLong(value)
                .putLong(0));

        // After its name and type, a section has flags, an address, an offset, a size, a link, more information, an
        // alignment and the size of an entry.
        elf.position(sectionsAt + SECTION_HEADER_BYTES);
        elf.putInt(offsetOf(".text", strings))
                .putInt(ElfSectionHeader.SHT_PROGBITS)
                .putLong(ALL_RIGHTS)
                .putLong(address);
        elf.putLong(CODE_OFFSET)
                .putLong(code.length)
                .putInt(0)
                .putInt(0)
                .putLong(Integer.BYTES)
                .putLong(0);
        elf.putInt(offsetOf(".symtab", strings))
                .putInt(ElfSectionHeader.SHT_SYMTAB)
                .putLong(0)
                .putLong(0);
        elf.putLong(symbolsAt)
                .putLong((long) stringsAt - symbolsAt)
                .putInt(STRINGS)
                .putInt(1)
                .putLong(Long.BYTES)
                .putLong(SYMBOL_BYTES);
        elf.putInt(offsetOf(".strtab", strings))
                .putInt(ElfSectionHeader.SHT_STRTAB)
                .putLong(0)
                .putLong(0);
        elf.putLong(stringsAt)
                .putLong(strings.length())
                .putInt(0)
                .putInt(0)
                .putLong(1)
                .putLong(0);
        return elf.array();
    }

    private static void putHeaders(ByteBuffer elf, long address, int codeBytes, int sectionsAt) {
        elf.putInt(Executable.MAGIC)
                .put(ElfFile.CLASS_64)
                .put(ElfFile.DATA_LSB)
                .put((byte) 1)
                .position(16);
        elf.putShort((short) ElfFile.ET_EXEC).putShort((short) Executable.RISCV).putInt(1);
        elf.putLong(address).putLong(HEADER_BYTES).putLong(sectionsAt).putInt(0);
        elf.putShort((short) HEADER_BYTES)
                .putShort((short) PROGRAM_HEADER_BYTES)
                .putShort((short) 1);
        elf.putShort((short) SECTION_HEADER_BYTES)
                .putShort((short) SECTIONS.size())
                .putShort((short) STRINGS);
        elf.putInt(ElfSegment.PT_LOAD)
                .putInt(ALL_RIGHTS)
                .putLong(CODE_OFFSET)
                .putLong(address)
                .putLong(address);
        elf.putLong(codeBytes).putLong(codeBytes).putLong(CODE_OFFSET);
    }

    private static int offsetOf(String name, String strings) {
        return strings.indexOf("\0" + name + "\0") + 1;
    }

    private static int aligned(int offset) {
        return (offset + Long.BYTES - 1) & -Long.BYTES;
    }
}
