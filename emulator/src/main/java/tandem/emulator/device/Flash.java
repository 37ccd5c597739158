package tandem.emulator.device;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Alu;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** A bank of two 16-bit Intel flash chips, side by side. Every command is finished at once. */
public final class Flash implements Device, Stateful {
    private static final int PROGRAM_ALTERNATE = 0x10;
    private static final int ERASE = 0x20;
    private static final int PROGRAM = 0x40;
    private static final int CLEAR_STATUS = 0x50;
    private static final int LOCK_SETUP = 0x60;
    private static final int READ_STATUS = 0x70;
    private static final int READ_IDENTITY = 0x90;
    private static final int QUERY = 0x98;
    private static final int WRITE_BUFFER = 0xe8;
    private static final int READ_ARRAY = 0xff;
    private static final int LOCK = 0x01;
    private static final int CONFIRM = 0xd0;

    private static final int READY = 0x80;
    private static final int PROGRAM_ERROR = 0x10;

    private static final int BANK_WIDTH = Integer.BYTES;
    private static final long BOTH_CHIPS = 0x1_0001;
    private static final byte[] IDENTITY = {(byte) 0x89, 0x18};

    /** The Common Flash Interface's table, from "QRY" at 0x10: voltages, times, 128 blocks, and Intel's own part. */
    private static final byte[] TABLE = HexFormat.of()
            .parseHex("00".repeat(0x10) + "5152590100310000000000" + "45550000" + "07070a0004040400"
                    + "1802000b00017f000002" + "5052493130" + "00".repeat(9) + "01");

    /** In the first three, reads give what the name says. In the others they give the status. */
    private enum Mode {
        ARRAY,
        IDENTITY,
        QUERY,
        STATUS,
        AWAITING_WORD,
        AWAITING_ERASE_CONFIRM,
        AWAITING_LOCK_CONFIRM,
        AWAITING_BUFFER_LENGTH,
        FILLING_BUFFER,
        AWAITING_BUFFER_CONFIRM
    }

    /** A buffered write: the page to which it must keep, and what the cells will hold once it is confirmed. */
    private record Buffer(long page, FlashCells cells) {
        Buffer copy() {
            return new Buffer(page, cells.copy());
        }
    }

    private FlashCells cells = new FlashCells();
    private Mode mode = Mode.ARRAY;
    private int status = READY;
    private int wordsLeft;
    private @Nullable Buffer buffer;

    @Override
    public long read(long offset, int size) {
        if (size > BANK_WIDTH) {
            return read(offset, BANK_WIDTH) | (read(offset + BANK_WIDTH, BANK_WIDTH) << Integer.SIZE);
        }
        return switch (mode) {
            case ARRAY -> cells.read(offset, size);
            case IDENTITY -> entry(IDENTITY, (offset / BANK_WIDTH) & 0xff);
            case QUERY -> entry(TABLE, offset / BANK_WIDTH);
            default -> status * BOTH_CHIPS;
        };
    }

    private static long entry(byte[] table, long index) {
        return index < table.length ? (table[(int) index] & 0xff) * BOTH_CHIPS : 0;
    }

    @Override
    public void write(long offset, int size, long value) {
        if (size > BANK_WIDTH) {
            write(offset, BANK_WIDTH, Alu.truncate(value, BANK_WIDTH));
            write(offset + BANK_WIDTH, BANK_WIDTH, value >>> Integer.SIZE);
            return;
        }
        int command = (int) value & 0xff;
        mode = switch (mode) {
            case ARRAY, IDENTITY, STATUS -> begin(command, offset);
            case QUERY -> command == READ_ARRAY ? Mode.ARRAY : Mode.QUERY;
            case AWAITING_WORD -> {
                cells.program(offset, size, value);
                yield ready(Mode.STATUS);
            }
            case AWAITING_ERASE_CONFIRM -> command == CONFIRM ? Mode.STATUS : Mode.ARRAY;
            case AWAITING_LOCK_CONFIRM -> command == CONFIRM || command == LOCK ? ready(Mode.STATUS) : Mode.ARRAY;
            case AWAITING_BUFFER_LENGTH -> {
                wordsLeft = ((int) value & 0xffff) + 1;
                yield Mode.FILLING_BUFFER;
            }
            case FILLING_BUFFER -> fillBuffer(offset, size, value);
            case AWAITING_BUFFER_CONFIRM -> endBuffer(command == CONFIRM);
        };
    }

    private Mode begin(int command, long offset) {
        return switch (command) {
            case READ_STATUS -> Mode.STATUS;
            case READ_IDENTITY -> Mode.IDENTITY;
            case QUERY -> Mode.QUERY;
            case PROGRAM, PROGRAM_ALTERNATE -> Mode.AWAITING_WORD;
            case LOCK_SETUP -> Mode.AWAITING_LOCK_CONFIRM;
            case WRITE_BUFFER -> ready(Mode.AWAITING_BUFFER_LENGTH);
            case ERASE -> {
                // QEMU does not wait for the confirmation.
                cells.eraseSectorAt(offset);
                yield ready(Mode.AWAITING_ERASE_CONFIRM);
            }
            case CLEAR_STATUS -> {
                status = 0;
                yield Mode.ARRAY;
            }
            default -> Mode.ARRAY;
        };
    }

    private Mode ready(Mode next) {
        status |= READY;
        return next;
    }

    private Mode fillBuffer(long offset, int size, long value) {
        long page = offset / FlashCells.PAGE_BYTES;
        if (buffer == null) {
            buffer = new Buffer(page, cells.copy());
        }
        if (page == buffer.page) {
            buffer.cells.program(offset, size, value);
        } else {
            status |= PROGRAM_ERROR;
        }
        return --wordsLeft > 0 ? Mode.FILLING_BUFFER : Mode.AWAITING_BUFFER_CONFIRM;
    }

    private Mode endBuffer(boolean isConfirmed) {
        Buffer filled = buffer;
        buffer = null;
        if (filled == null || !isConfirmed || (status & PROGRAM_ERROR) != 0) {
            return Mode.ARRAY;
        }
        cells = filled.cells;
        return Mode.STATUS;
    }

    @Override
    public Runnable save() {
        Flash saved = new Flash();
        saved.copyFrom(this);
        return () -> copyFrom(saved);
    }

    private void copyFrom(Flash other) {
        cells = other.cells.copy();
        mode = other.mode;
        status = other.status;
        wordsLeft = other.wordsLeft;
        buffer = other.buffer == null ? null : other.buffer.copy();
    }
}
