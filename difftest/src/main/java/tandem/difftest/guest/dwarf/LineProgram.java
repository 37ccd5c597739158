package tandem.difftest.guest.dwarf;

import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs the little program in which DWARF stores a unit's table from addresses to lines. */
final class LineProgram {
    private static final int EXTENDED = 0;
    private static final int COPY = 1;
    private static final int ADVANCE_PC = 2;
    private static final int ADVANCE_LINE = 3;
    private static final int SET_FILE = 4;
    private static final int CONST_ADD_PC = 8;
    private static final int FIXED_ADVANCE_PC = 9;
    private static final int LAST_OPCODE = 255;

    // What follows EXTENDED.
    private static final int END_SEQUENCE = 1;
    private static final int SET_ADDRESS = 2;
    private static final int DEFINE_FILE = 3;

    private final WorkLimit limit;
    private final ByteReader in;
    private final FileTable files;
    private final int addressUnit;
    private final int lineBase;
    private final int lineRange;
    private final int firstSpecial;
    private final int[] operandCounts;

    private long address;
    private long file = 1;
    private int line = 1;

    /** The row that lasts until the next is made. */
    private @Nullable FileLine open;

    private long openedAt;

    record FileLine(String file, int line) {}

    LineProgram(CompilationUnit unit, long offset) {
        this.limit = unit.sections().limit();
        ByteReader.Unit table =
                unit.sections().read(DebugSections.Name.LINE, offset).unit();
        this.in = table.bytes();
        Form.Encoding encoding = new Form.Encoding((int) in.fixed(2), table.offsetBytes());
        // DWARF 5 gives the sizes of an address and of a segment.
        in.skip(encoding.version() == 5 ? 2 : 0);
        ByteReader header = in.take(in.fixed(table.offsetBytes()));
        this.addressUnit = header.unsignedByte();
        // Neither the operations in an instruction, from DWARF 4, nor which rows suit a breakpoint matter here.
        header.skip(encoding.version() >= 4 ? 2 : 1);
        this.lineBase = (byte) header.unsignedByte();
        this.lineRange = header.unsignedByte();
        this.firstSpecial = header.unsignedByte();
        if (lineRange == 0 || firstSpecial == 0) {
            throw new DwarfException("a line table's header is damaged");
        }
        this.operandCounts = new int[firstSpecial];
        for (int opcode = 1; opcode < firstSpecial; opcode++) {
            operandCounts[opcode] = header.unsignedByte();
        }
        this.files = new FileTable(unit);
        files.read(header, encoding);
    }

    FileTable files() {
        return files;
    }

    void run(AddressMap<FileLine> lines) {
        while (in.hasMore()) {
            int opcode = in.unsignedByte();
            if (opcode >= firstSpecial) {
                advanceAs(opcode);
                line += lineBase + (opcode - firstSpecial) % lineRange;
                makeRow(lines);
            } else {
                runStandard(opcode, lines);
            }
        }
    }

    private void runStandard(int opcode, AddressMap<FileLine> lines) {
        switch (opcode) {
            case EXTENDED -> runExtended(in.take(in.unsigned()), lines);
            case COPY -> makeRow(lines);
            case ADVANCE_PC -> address += addressUnit * in.unsigned();
            case ADVANCE_LINE -> line += (int) in.signed();
            case SET_FILE -> file = in.unsigned();
            case CONST_ADD_PC -> advanceAs(LAST_OPCODE);
            case FIXED_ADVANCE_PC -> address += in.fixed(2);
            default -> IntStream.range(0, operandCounts[opcode]).forEach(operand -> in.unsigned());
        }
    }

    private void runExtended(ByteReader operation, AddressMap<FileLine> lines) {
        int opcode = operation.unsignedByte();
        if (opcode == END_SEQUENCE) {
            closeRow(lines);
            address = 0;
            file = 1;
            line = 1;
        } else if (opcode == SET_ADDRESS) {
            address = operation.fixed(Long.BYTES);
        } else if (opcode == DEFINE_FILE) {
            files.define(operation.string(), operation);
        }
    }

    private void advanceAs(int special) {
        address += (long) addressUnit * ((special - firstSpecial) / lineRange);
    }

    private void makeRow(AddressMap<FileLine> lines) {
        closeRow(lines);
        limit.keep();
        open = new FileLine(files.name(file), line);
        openedAt = address;
    }

    private void closeRow(AddressMap<FileLine> lines) {
        if (open != null) {
            lines.put(openedAt, address, open);
        }
        open = null;
    }
}
