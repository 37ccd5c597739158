package tandem.difftest.guest.dwarf;

import java.util.Optional;
import tandem.difftest.guest.dwarf.DebugSections.Name;

/** What one run of the compiler described. Its first entry says how to look up the values of all. */
final class CompilationUnit {
    private static final int FULL_UNIT = 1;
    private static final int PARTIAL_UNIT = 3;
    private static final int ASSEMBLY = 0x8001;

    private final DebugSections sections;
    private final long start;
    private final ByteReader in;
    private final Form.Encoding encoding;
    private final Abbreviations abbreviations;
    private final InfoEntry root;

    private CompilationUnit(DebugSections sections, long start, ByteReader in, Form.Encoding encoding, long shapes) {
        this.sections = sections;
        this.start = start;
        this.in = in;
        this.encoding = encoding;
        this.abbreviations = new Abbreviations(sections.read(Name.ABBREV, shapes), sections.limit());
        this.root = abbreviations.read(in, encoding).orElseThrow(() -> new DwarfException("a unit is empty"));
    }

    /** Passes the next unit. Empty if that only has types, or leaves its entries to another file. */
    static Optional<CompilationUnit> read(ByteReader info, DebugSections sections) {
        long start = info.position();
        ByteReader.Unit unit = info.unit();
        ByteReader in = unit.bytes();
        Form.Encoding encoding = new Form.Encoding((int) in.fixed(2), unit.offsetBytes());
        int kind = FULL_UNIT;
        int addressBytes;
        long shapes;
        if (encoding.version() == 5) {
            kind = in.unsignedByte();
            addressBytes = in.unsignedByte();
            shapes = in.fixed(unit.offsetBytes());
        } else {
            shapes = in.fixed(unit.offsetBytes());
            addressBytes = in.unsignedByte();
        }
        if (addressBytes != Long.BYTES) {
            throw new DwarfException("its addresses have " + addressBytes + " bytes");
        }
        return kind == FULL_UNIT || kind == PARTIAL_UNIT
                ? Optional.of(new CompilationUnit(sections, start, in, encoding, shapes))
                : Optional.empty();
    }

    DebugSections sections() {
        return sections;
    }

    Form.Encoding encoding() {
        return encoding;
    }

    InfoEntry root() {
        return root;
    }

    /** Where the compiler ran. Empty if it does not say. */
    String folder() {
        return root.find(Attribute.COMP_DIR).map(this::string).orElse("");
    }

    boolean isAssembly() {
        return root.number(Attribute.LANGUAGE) == ASSEMBLY;
    }

    boolean hasMoreEntries() {
        return in.hasMore();
    }

    /** Empty for the mark that ends a list of children. */
    Optional<InfoEntry> nextEntry() {
        return abbreviations.read(in, encoding);
    }

    String string(Form.Value value) {
        String text = switch (value.meaning()) {
            case STRING -> value.text();
            case STRING_OFFSET -> sections.read(Name.STR, value.number()).string();
            case LINE_STRING_OFFSET ->
                sections.read(Name.LINE_STR, value.number()).string();
            case STRING_INDEX ->
                sections.read(Name.STR, stringOffset(value.number())).string();
            default -> throw new DwarfException("a name is no string");
        };
        return sections.limit().keep(text);
    }

    private long stringOffset(long index) {
        return lookUp(Name.STR_OFFSETS, Attribute.STR_OFFSETS_BASE, index, encoding.offsetBytes());
    }

    long address(Form.Value value) {
        return value.meaning() == Form.Meaning.ADDRESS_INDEX ? indexedAddress(value.number()) : value.number();
    }

    long indexedAddress(long index) {
        return lookUp(Name.ADDR, Attribute.ADDR_BASE, index, Long.BYTES);
    }

    /** An element of this unit's table in a section. The first entry's attribute says where that table starts. */
    long lookUp(Name section, Attribute base, long index, int bytes) {
        return sections.read(section, root.number(base) + index * bytes).fixed(bytes);
    }

    /** The offset of the entry that a value refers to. */
    long target(Form.Value reference) {
        return reference.number() + (reference.meaning() == Form.Meaning.OFFSET_IN_UNIT ? start : 0);
    }
}
