package tandem.difftest.fuzz.targets.calls.model;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.function.Consumer;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.emulator.elf.ElfWriter;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Paging;

/** A program that exits with 42, with one thing wrong in its file. */
enum MalformedElf {
    SOUND(Fate.RUNS, file -> {}),
    BAD_MAGIC(Fate.FAILS, file -> file.put(1, (byte) 'X')),
    CUT_IN_HEADER(Fate.FAILS, file -> file.limit(At.HEADERS)),
    CUT_IN_SEGMENT(Fate.FAILS, file -> file.limit(At.SEGMENT + At.ADDRESS)),
    CUT_IN_CODE(Fate.FAILS, file -> file.limit(At.CODE + 2)),
    HEADERS_PAST_END(Fate.FAILS, file -> file.putLong(At.HEADERS, 1 << 20)),
    HEADERS_BEFORE_START(Fate.FAILS, file -> file.putLong(At.HEADERS, -8)),
    TOO_MANY_SEGMENTS(Fate.FAILS, file -> file.putShort(At.COUNT, (short) -1)),
    NO_SEGMENTS(Fate.FAILS, file -> file.putShort(At.COUNT, (short) 0)),
    ENTRY_UNMAPPED(Fate.FAILS, file -> file.putLong(At.ENTRY, OddCalls.UNMAPPED)),
    ENTRY_PAST_TOP(Fate.FAILS, file -> file.putLong(At.ENTRY, -4)),
    DATA_PAST_END(Fate.FAILS, file -> file.putLong(At.SEGMENT + At.OFFSET, 1L << 31)),
    LARGER_IN_FILE(Fate.FAILS, file -> file.putLong(At.SEGMENT + At.MEMORY_SIZE, 4)),
    ADDRESS_WRAPS(Fate.FAILS, file -> second(file, -Paging.PAGE_SIZE, 2 * Paging.PAGE_SIZE)),
    SIZE_WRAPS(Fate.FAILS, file -> second(file, Paging.PAGE_SIZE, -1)),
    UNALIGNED(Fate.EITHER, file -> second(file, Paging.PAGE_SIZE + 8, 16)),
    OVERLAPPING(Fate.EITHER, file -> second(file, 0, 16)),
    EMPTY_SEGMENT(Fate.EITHER, file -> second(file, Paging.PAGE_SIZE, 0)),
    GAP(Fate.EITHER, file -> second(file, 4 * Paging.PAGE_SIZE, 16)),
    NO_PERMISSIONS(Fate.EITHER, file -> file.putInt(At.SEGMENT + At.FLAGS, 0));

    private static final int STATUS = 42;
    private static final byte[] CODE =
            Assembler.assemble(0, "addi a0, zero, %d; addi a7, zero, %d; ecall".formatted(STATUS, SystemCalls.EXIT));

    private final Fate fate;
    private final Consumer<ByteBuffer> flaw;

    /** A program that is loaded and then killed has failed too. */
    private enum Fate {
        RUNS,
        FAILS,
        EITHER
    }

    /** Offsets in the file, and from {@code FLAGS} on in a segment's header. */
    private static final class At {
        static final int ENTRY = 24;
        static final int HEADERS = 32;
        static final int COUNT = 56;
        static final int SEGMENT = 64;
        static final int SEGMENT_BYTES = 56;
        static final int CODE = SEGMENT + 2 * SEGMENT_BYTES;

        static final int FLAGS = 4;
        static final int OFFSET = 8;
        static final int ADDRESS = 16;
        static final int MEMORY_SIZE = 40;
    }

    MalformedElf(Fate fate, Consumer<ByteBuffer> flaw) {
        this.fate = fate;
        this.flaw = flaw;
    }

    private static void second(ByteBuffer file, long address, long size) {
        file.putShort(At.COUNT, (short) 2);
        segment(file.position(At.SEGMENT + At.SEGMENT_BYTES), address, 0, size);
    }

    /** One to load, that may be read, written and run. */
    private static void segment(ByteBuffer file, long address, long inFile, long inMemory) {
        file.putInt(1)
                .putInt(7)
                .putLong(At.CODE)
                .putLong(address)
                .putLong(address)
                .putLong(inFile)
                .putLong(inMemory)
                .putLong(Paging.PAGE_SIZE);
    }

    /** One character for each byte. */
    String file() {
        ByteBuffer file = ByteBuffer.allocate(At.CODE + CODE.length).order(ByteOrder.LITTLE_ENDIAN);
        file.put(ElfWriter.of(0, CODE, Map.of()), 0, At.SEGMENT)
                .putLong(At.HEADERS, At.SEGMENT)
                .putShort(At.COUNT, (short) 1);
        segment(file, 0, CODE.length, CODE.length);
        flaw.accept(file.put(At.CODE, CODE));
        return StandardCharsets.ISO_8859_1.decode(file.rewind()).toString();
    }

    Children.Status status() {
        return switch (fate) {
            case RUNS -> Children.Status.of(STATUS);
            case FAILS -> Children.Status.FAILURE;
            case EITHER -> Children.Status.of(STATUS).orFailure();
        };
    }
}
