package tandem.difftest.guest.dwarf;

import java.util.ArrayList;
import java.util.List;
import tandem.difftest.guest.dwarf.DebugSections.Name;

/** Finds the addresses of an entry's code: two bounds, or a list in the format of DWARF 3 or of DWARF 5. */
final class CodeRanges {
    // The kinds of item in a list of DWARF 5.
    private static final int END = 0;
    private static final int BASE_INDEX = 1;
    private static final int TWO_INDEXES = 2;
    private static final int INDEX_AND_LENGTH = 3;
    private static final int TWO_OFFSETS = 4;
    private static final int BASE = 5;
    private static final int TWO_ADDRESSES = 6;
    private static final int ADDRESS_AND_LENGTH = 7;

    /** In an older list, this first half of a pair makes the second the base. */
    private static final long NEW_BASE = -1;

    private final CompilationUnit unit;
    private final List<Range> ranges = new ArrayList<>();
    private long base;

    /** The end is not part of it. */
    record Range(long start, long end) {}

    private CodeRanges(CompilationUnit unit) {
        this.unit = unit;
        this.base = unit.root().find(Attribute.LOW_PC).map(unit::address).orElse(0L);
    }

    static List<Range> of(InfoEntry entry, CompilationUnit unit) {
        CodeRanges reader = new CodeRanges(unit);
        entry.find(Attribute.LOW_PC)
                .ifPresent(low -> entry.find(Attribute.HIGH_PC).ifPresent(high -> reader.addBounds(low, high)));
        entry.find(Attribute.RANGES).ifPresent(reader::addList);
        return reader.ranges;
    }

    private void addBounds(Form.Value low, Form.Value high) {
        if (high.meaning() == Form.Meaning.NUMBER) {
            addLength(unit.address(low), high.number());
        } else {
            add(unit.address(low), unit.address(high));
        }
    }

    private void addList(Form.Value list) {
        if (unit.encoding().version() < 5) {
            addPairs(unit.sections().read(Name.RANGES, list.number()));
            return;
        }
        long offset = list.number();
        if (list.meaning() == Form.Meaning.RANGES_INDEX) {
            offset = unit.root().number(Attribute.RNGLISTS_BASE)
                    + unit.lookUp(
                            Name.RNGLISTS,
                            Attribute.RNGLISTS_BASE,
                            offset,
                            unit.encoding().offsetBytes());
        }
        addItems(unit.sections().read(Name.RNGLISTS, offset));
    }

    private void addPairs(ByteReader in) {
        while (true) {
            long start = in.fixed(Long.BYTES);
            long end = in.fixed(Long.BYTES);
            if (start == 0 && end == 0) {
                return;
            } else if (start == NEW_BASE) {
                base = end;
            } else {
                add(base + start, base + end);
            }
        }
    }

    private void addItems(ByteReader in) {
        for (int kind = in.unsignedByte(); kind != END; kind = in.unsignedByte()) {
            switch (kind) {
                case BASE_INDEX -> base = unit.indexedAddress(in.unsigned());
                case TWO_INDEXES -> add(unit.indexedAddress(in.unsigned()), unit.indexedAddress(in.unsigned()));
                case INDEX_AND_LENGTH -> addLength(unit.indexedAddress(in.unsigned()), in.unsigned());
                case TWO_OFFSETS -> add(base + in.unsigned(), base + in.unsigned());
                case BASE -> base = in.fixed(Long.BYTES);
                case TWO_ADDRESSES -> add(in.fixed(Long.BYTES), in.fixed(Long.BYTES));
                case ADDRESS_AND_LENGTH -> addLength(in.fixed(Long.BYTES), in.unsigned());
                default -> throw new DwarfException("a list of ranges has an item of kind " + kind);
            }
        }
    }

    private void addLength(long start, long length) {
        add(start, start + length);
    }

    private void add(long start, long end) {
        unit.sections().limit().keep();
        ranges.add(new Range(start, end));
    }
}
