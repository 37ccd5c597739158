package tandem.emulator.elf;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import net.fornwall.jelf.ElfFile;
import net.fornwall.jelf.ElfSectionHeader;
import net.fornwall.jelf.ElfSegment;
import net.fornwall.jelf.ElfStringTable;
import net.fornwall.jelf.ElfSymbol;
import net.fornwall.jelf.ElfSymbolTableSection;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Hex;
import tandem.emulator.memory.Memory;

/** A parsed RV64 ELF executable. */
public final class Executable {
    static final int MAGIC = 0x464c457f;
    private static final int HEADER_BYTES = 64;
    private static final int PROGRAM_HEADER_BYTES = 56;
    private static final int SECTION_COUNT = 60;
    static final int RISCV = 243;
    private static final int EXECUTABLE_FLAG = 1;
    private static final int SYMBOL_BYTES = 24;
    private static final int MOST_SEGMENTS = 64;
    private static final int MOST_SYMBOLS = 500_000;
    private static final int MOST_NAME_BYTES = 32 << 20;

    private final String name;
    private final byte[] file;
    private final List<Segment> segments = new ArrayList<>();
    private final Symbols symbols;
    private long entry;

    private record Segment(long address, long memoryBytes, int offset, int fileBytes) {
        boolean overlaps(long start, long bytes) {
            return Long.compareUnsigned(start - address, memoryBytes) < 0
                    || Long.compareUnsigned(address - start, bytes) < 0;
        }
    }

    private record SectionHeader(int type, long offset, long size, int link, long entryBytes) {}

    /** Parses {@code file}, which messages will call {@code name}. */
    public Executable(String name, byte[] file) {
        this.name = name;
        this.file = file;
        checkHeader();
        try {
            boolean hasSections = file[SECTION_COUNT] != 0 || file[SECTION_COUNT + 1] != 0;
            ElfFile elf = ElfFile.from(hasSections ? file : claimingASection());
            readSegments(elf);
            this.symbols = hasSections ? readSymbols(elf) : new Symbols(List.of());
        } catch (BadInputException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new BadInputException(name + ": the ELF file is damaged or cut short", e);
        }
    }

    public static boolean isElf(byte[] file) {
        return file.length >= Integer.BYTES
                && ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN).getInt(0) == MAGIC;
    }

    /** Wraps bare machine code as an executable with one segment. */
    public static Executable ofCode(String name, long address, byte[] code) {
        return ofCode(name, address, address, code);
    }

    /** The same with an entry point of its own. */
    public static Executable ofCode(String name, long address, long entry, byte[] code) {
        int offset = HEADER_BYTES + PROGRAM_HEADER_BYTES;
        // The library refuses a file without sections, so an empty one follows the code.
        int sectionBytes = 64;
        ByteBuffer elf =
                ByteBuffer.allocate(offset + code.length + sectionBytes).order(ByteOrder.LITTLE_ENDIAN);
        elf.putInt(MAGIC)
                .put(ElfFile.CLASS_64)
                .put(ElfFile.DATA_LSB)
                .put((byte) 1)
                .position(16);
        elf.putShort((short) ElfFile.ET_EXEC).putShort((short) RISCV).putInt(1);
        elf.putLong(entry)
                .putLong(HEADER_BYTES)
                .putLong((long) offset + code.length)
                .putInt(0);
        elf.putShort((short) HEADER_BYTES)
                .putShort((short) PROGRAM_HEADER_BYTES)
                .putShort((short) 1)
                .putShort((short) sectionBytes)
                .putShort((short) 1);
        int readWriteExecute = 7;
        elf.position(HEADER_BYTES)
                .putInt(ElfSegment.PT_LOAD)
                .putInt(readWriteExecute)
                .putLong(offset);
        elf.putLong(address)
                .putLong(address)
                .putLong(code.length)
                .putLong(code.length)
                .putLong(1);
        return new Executable(name, elf.put(code).array());
    }

    /** The library refuses a file without sections, though it reads none until it is asked to. */
    private byte[] claimingASection() {
        byte[] copy = file.clone();
        copy[SECTION_COUNT] = 1;
        return copy;
    }

    private void checkHeader() {
        ByteBuffer header = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
        if (file.length < HEADER_BYTES || header.getInt(0) != MAGIC) {
            throw refusal(file.length == 0 ? "the file is empty" : "this is not an ELF file");
        }
        if (header.get(5) != ElfFile.DATA_LSB || header.getShort(18) != RISCV) {
            throw refusal("this ELF file is not for RISC-V (its machine type is " + header.getShort(18) + ")");
        }
        if (header.get(4) != ElfFile.CLASS_64) {
            throw refusal("this ELF file is 32-bit, and Tandem runs RV64");
        }
    }

    private void readSegments(ElfFile elf) {
        entry = elf.e_entry;
        for (int i = 0; i < elf.e_phnum; i++) {
            ElfSegment header = elf.getProgramHeader(i);
            if (header.p_type != ElfSegment.PT_LOAD || header.p_memsz == 0) {
                continue;
            }
            if (!liesInFile(header.p_offset, header.p_filesz)
                    || Long.compareUnsigned(header.p_filesz, header.p_memsz) > 0) {
                throw refusal("the ELF file is cut short: segment " + i + " runs past its end");
            }
            segments.add(new Segment(header.p_paddr, header.p_memsz, (int) header.p_offset, (int) header.p_filesz));
            if ((header.p_flags & EXECUTABLE_FLAG) != 0
                    && Long.compareUnsigned(elf.e_entry - header.p_vaddr, header.p_filesz) < 0) {
                entry = elf.e_entry - header.p_vaddr + header.p_paddr;
            }
        }
        if (segments.isEmpty()) {
            throw refusal("this ELF file has nothing to load; is it an object file, and not a linked kernel?");
        } else if (segments.size() > MOST_SEGMENTS) {
            throw refusal("this ELF file has more than the limit of " + MOST_SEGMENTS + " segments to load");
        }
    }

    /** The library allocates what a header claims, so it is asked for two sections, whose claims are checked. */
    private Symbols readSymbols(ElfFile elf) {
        int tableIndex = -1;
        for (int i = 0; i < elf.e_shnum; i++) {
            SectionHeader section = header(elf, i);
            if (section.type != ElfSectionHeader.SHT_NOBITS && !liesInFile(section.offset, section.size)) {
                throw refusal("the ELF file is cut short: section " + i + " runs past its end");
            }
            tableIndex = section.type == ElfSectionHeader.SHT_SYMTAB ? i : tableIndex;
        }
        if (tableIndex < 0) {
            return new Symbols(List.of());
        }
        SectionHeader table = header(elf, tableIndex);
        if (table.entryBytes != SYMBOL_BYTES || header(elf, table.link).type != ElfSectionHeader.SHT_STRTAB) {
            throw refusal("the ELF file is damaged: its symbol table cannot be read");
        } else if (table.size / SYMBOL_BYTES > MOST_SYMBOLS) {
            throw refusal("the ELF file has more than the limit of 500,000 symbols; strip it");
        }
        return named(((ElfSymbolTableSection) elf.getSection(tableIndex)).symbols, (ElfStringTable)
                elf.getSection(table.link));
    }

    private SectionHeader header(ElfFile elf, int index) {
        ByteBuffer header = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
        int start = Math.toIntExact(elf.e_shoff + (long) index * elf.e_shentsize);
        return new SectionHeader(
                header.getInt(start + 4),
                header.getLong(start + 24),
                header.getLong(start + 32),
                header.getInt(start + 40),
                header.getLong(start + 56));
    }

    private Symbols named(ElfSymbol[] table, ElfStringTable names) {
        List<Symbols.Symbol> kept = new ArrayList<>();
        long nameBytes = 0;
        for (ElfSymbol symbol : table) {
            if (symbol.st_shndx <= 0 || symbol.st_name == 0 || symbol.getType() > ElfSymbol.STT_FUNC) {
                continue;
            }
            String text = names.get(symbol.st_name);
            nameBytes += text.length();
            if (nameBytes > MOST_NAME_BYTES) {
                throw refusal("the names of the ELF file's symbols are longer than the limit of 32 MiB; strip it");
            } else if (!text.startsWith("$") && !text.startsWith(".L")) {
                kept.add(new Symbols.Symbol(text, symbol.st_value, symbol.st_size));
            }
        }
        return new Symbols(kept);
    }

    private boolean liesInFile(long offset, long length) {
        return offset >= 0 && length >= 0 && offset <= file.length - length;
    }

    /** Copies the segments to their physical addresses. One must cover the start of RAM, where harts enter. */
    public void loadInto(Memory ram) {
        copyInto(ram);
        if (!occupies(ram.base(), 1)) {
            throw refusal("loads nothing at " + Hex.of(ram.base())
                    + ", where the machine starts; if it starts under firmware, give --bios default");
        }
    }

    /** The physical address of its entry point. */
    public long entry() {
        return entry;
    }

    /** Whether it takes up any of these physical addresses. */
    public boolean occupies(long address, long bytes) {
        return segments.stream().anyMatch(segment -> segment.overlaps(address, bytes));
    }

    public boolean overlaps(Executable other) {
        return segments.stream().anyMatch(segment -> other.occupies(segment.address, segment.memoryBytes));
    }

    /** The lowest address that it loads. */
    public long start() {
        return segments.stream().mapToLong(Segment::address).min().orElseThrow();
    }

    /** The address after the last that it takes up. */
    public long end() {
        return segments.stream()
                .mapToLong(segment -> segment.address + segment.memoryBytes)
                .max()
                .orElseThrow();
    }

    /**
     * Copies the segments, wherever in RAM they lie. As in QEMU, bytes below RAM are dropped: given only -Ttext,
     * the linker puts the file's headers in the page before the code.
     */
    public void copyInto(Memory ram) {
        boolean reachesRam = occupies(ram.base(), ram.size());
        for (Segment segment : segments) {
            long below = reachesRam && segment.address >= 0 ? Math.max(0, ram.base() - segment.address) : 0;
            if (Long.compareUnsigned(below, segment.memoryBytes) >= 0) {
                continue;
            } else if (!ram.contains(segment.address + below, segment.memoryBytes - below)) {
                throw refusal("does not fit in RAM: it loads %d bytes at %s, and RAM is %s to %s"
                        .formatted(
                                segment.memoryBytes,
                                Hex.of(segment.address),
                                Hex.of(ram.base()),
                                Hex.of(ram.base() + ram.size())));
            }
            int first = segment.offset + (int) Math.min(below, segment.fileBytes);
            ram.writeBytes(
                    segment.address + below, Arrays.copyOfRange(file, first, segment.offset + segment.fileBytes));
        }
    }

    private BadInputException refusal(String reason) {
        return new BadInputException(name + ": " + reason);
    }

    public String name() {
        return name;
    }

    /** The file as it was read. Callers do not change it. */
    public byte[] bytes() {
        return file;
    }

    /** The bytes that the file gives its first segment, which has the code of a kernel. */
    public int codeBytes() {
        return segments.get(0).fileBytes();
    }

    /** The four bytes that are loaded at an address. Any that the file does not give are zero. */
    public int wordAt(long address) {
        ByteBuffer word = ByteBuffer.allocate(Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        for (Segment segment : segments) {
            long offset = address - segment.address;
            if (offset >= 0 && offset < segment.fileBytes) {
                int count = (int) Math.min(Integer.BYTES, segment.fileBytes - offset);
                word.put(0, file, segment.offset + (int) offset, count);
            }
        }
        return word.getInt(0);
    }

    public Symbols symbols() {
        return symbols;
    }

    public Optional<Section> section(String sectionName) {
        return Section.find(file, sectionName);
    }
}
