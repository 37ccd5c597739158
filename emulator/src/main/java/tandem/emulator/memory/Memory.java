package tandem.emulator.memory;

import static tandem.emulator.isa.Paging.PAGE_SHIFT;
import static tandem.emulator.isa.Paging.PAGE_SIZE;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;

/**
 * RAM, or the contents of a disk. Snapshots share the pages that did not change between them, and restoring one copies
 * only the pages that differ.
 */
public final class Memory implements PhysicalMemory, Stateful {
    private static final byte[] ZERO_PAGE = new byte[PAGE_SIZE];

    private final long base;
    private final byte[] data;
    private final ByteBuffer buffer;

    /** The pages written since {@code data} last equalled {@code saved}. */
    private final BitSet dirty = new BitSet();

    private final CodeGuard code;
    private byte[][] saved;

    public Memory(long base, int size) {
        this.base = base;
        this.data = new byte[size];
        this.buffer = ByteBuffer.wrap(data).order(ByteOrder.LITTLE_ENDIAN);
        this.saved = new byte[(size + PAGE_SIZE - 1) / PAGE_SIZE][];
        this.code = new CodeGuard(saved.length);
        Arrays.fill(saved, ZERO_PAGE);
    }

    @Override
    public long base() {
        return base;
    }

    @Override
    public ByteBuffer bytes() {
        return buffer;
    }

    /** The bytes themselves, for translated code. It writes only where a TLB entry lets it. */
    public byte[] array() {
        return data;
    }

    public int offset(long address) {
        return (int) (address - base);
    }

    public CodeGuard code() {
        return code;
    }

    /** The 1, 2, 4 or 8 bytes at {@code address}, zero-extended. */
    public long read(long address, int size) {
        return Bytes.get(data, offset(address), size);
    }

    public int readInt(long address) {
        return (int) Bytes.get4(data, offset(address));
    }

    public byte[] readBytes(long address, int length) {
        int offset = (int) (address - base);
        return Arrays.copyOfRange(data, offset, offset + length);
    }

    public void write(long address, int size, long value) {
        markDirty(address, size);
        writeMarked(address, size, value);
    }

    /**
     * Writes to a page that has no guarded code, and was marked dirty since the last snapshot or restore. A TLB entry
     * is such a promise.
     */
    public void writeMarked(long address, int size, long value) {
        Bytes.set(data, offset(address), size, value);
    }

    public void writeBytes(long address, byte[] bytes) {
        if (bytes.length > 0) {
            markDirty(address, bytes.length);
            System.arraycopy(bytes, 0, data, (int) (address - base), bytes.length);
        }
    }

    public void markDirty(long address, int length) {
        int offset = (int) (address - base);
        code.written(offset, length);
        dirty.set(offset >>> PAGE_SHIFT, ((offset + length - 1) >>> PAGE_SHIFT) + 1);
    }

    @Override
    public Runnable save() {
        byte[][] pages = saved.clone();
        dirty.stream()
                .forEach(page -> pages[page] = Arrays.copyOfRange(data, page * PAGE_SIZE, (page + 1) * PAGE_SIZE));
        saved = pages;
        dirty.clear();
        return () -> restore(pages);
    }

    private void restore(byte[][] pages) {
        if (pages != saved) {
            for (int page = 0; page < pages.length; page++) {
                if (pages[page] != saved[page]) {
                    dirty.set(page);
                }
            }
        }
        for (int page = dirty.nextSetBit(0); page >= 0; page = dirty.nextSetBit(page + 1)) {
            int offset = page * PAGE_SIZE;
            code.written(offset, PAGE_SIZE);
            System.arraycopy(pages[page], 0, data, offset, Math.min(PAGE_SIZE, data.length - offset));
        }
        saved = pages;
        dirty.clear();
    }
}
