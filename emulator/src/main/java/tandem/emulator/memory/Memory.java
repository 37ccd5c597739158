package tandem.emulator.memory;

import static tandem.emulator.isa.Sv39.PAGE_SHIFT;
import static tandem.emulator.isa.Sv39.PAGE_SIZE;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;

/**
 * RAM, or the contents of a disk. Snapshots share the pages that did not change between them, and restoring one copies
 * only the pages that differ.
 */
public final class Memory implements PhysicalMemory, Stateful {
    private static final VarHandle SHORT = view(short[].class);
    private static final VarHandle INT = view(int[].class);
    private static final VarHandle LONG = view(long[].class);
    private static final byte[] ZERO_PAGE = new byte[PAGE_SIZE];

    private final long base;
    private final byte[] data;
    private final ByteBuffer buffer;

    /** The pages written since {@code data} last equalled {@code saved}. */
    private final BitSet dirty = new BitSet();

    private byte[][] saved;

    public Memory(long base, int size) {
        this.base = base;
        this.data = new byte[size];
        this.buffer = ByteBuffer.wrap(data).order(ByteOrder.LITTLE_ENDIAN);
        this.saved = new byte[(size + PAGE_SIZE - 1) / PAGE_SIZE][];
        Arrays.fill(saved, ZERO_PAGE);
    }

    private static VarHandle view(Class<?> arrayType) {
        return MethodHandles.byteArrayViewVarHandle(arrayType, ByteOrder.LITTLE_ENDIAN);
    }

    @Override
    public long base() {
        return base;
    }

    @Override
    public ByteBuffer bytes() {
        return buffer;
    }

    /** The 1, 2, 4 or 8 bytes at {@code address}, zero-extended. */
    public long read(long address, int size) {
        int offset = (int) (address - base);
        if (size == 8) {
            return (long) LONG.get(data, offset);
        } else if (size == 1) {
            return data[offset] & 0xffL;
        } else if (size == 4) {
            return (int) INT.get(data, offset) & 0xffffffffL;
        }
        return (short) SHORT.get(data, offset) & 0xffffL;
    }

    public int readInt(long address) {
        return (int) INT.get(data, (int) (address - base));
    }

    /** Whether these very bytes lie at {@code address}. */
    public boolean holds(long address, byte[] bytes) {
        int offset = (int) (address - base);
        return Arrays.equals(data, offset, offset + bytes.length, bytes, 0, bytes.length);
    }

    public byte[] readBytes(long address, int length) {
        int offset = (int) (address - base);
        return Arrays.copyOfRange(data, offset, offset + length);
    }

    public void write(long address, int size, long value) {
        markDirty(address, size);
        writeMarked(address, size, value);
    }

    /** Writes to a page that was marked dirty since the last snapshot or restore. A TLB entry is such a promise. */
    public void writeMarked(long address, int size, long value) {
        int offset = (int) (address - base);
        if (size == 8) {
            LONG.set(data, offset, value);
        } else if (size == 1) {
            data[offset] = (byte) value;
        } else if (size == 4) {
            INT.set(data, offset, (int) value);
        } else {
            SHORT.set(data, offset, (short) value);
        }
    }

    public void writeBytes(long address, byte[] bytes) {
        if (bytes.length > 0) {
            markDirty(address, bytes.length);
            System.arraycopy(bytes, 0, data, (int) (address - base), bytes.length);
        }
    }

    public void markDirty(long address, int length) {
        int offset = (int) (address - base);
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
            System.arraycopy(pages[page], 0, data, offset, Math.min(PAGE_SIZE, data.length - offset));
        }
        saved = pages;
        dirty.clear();
    }
}
