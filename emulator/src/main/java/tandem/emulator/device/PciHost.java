package tandem.emulator.device;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** The configuration space of a PCI Express host that has nothing on its bus but its own bridge. */
public final class PciHost implements Device, Stateful {
    /** A range of the bus in which no card answers. */
    public static final Device EMPTY_WINDOW = new Device() {
        @Override
        public long read(long offset, int size) {
            return -1;
        }

        @Override
        public void write(long offset, int size, long value) {}
    };

    private static final int BYTES = 256;
    private static final int COMMAND = 0x04;
    private static final int CLASS = 0x08;
    private static final int CACHE_LINE_SIZE = 0x0c;
    private static final int SUBSYSTEM = 0x2c;
    private static final int INTERRUPT_LINE = 0x3c;
    private static final int HEADER_BYTES = 0x40;

    private final ByteBuffer bridge = ByteBuffer.allocate(BYTES).order(ByteOrder.LITTLE_ENDIAN);

    /** It names itself as QEMU's does. */
    public PciHost() {
        bridge.putInt(0, 0x0008_1b36).putInt(CLASS, 0x0600_0000).putInt(SUBSYSTEM, 0x1100_1af4);
    }

    @Override
    public long read(long offset, int size) {
        long value = 0;
        for (long at = offset + size - 1; at >= offset; at--) {
            value = (value << Byte.SIZE) | (at < BYTES ? bridge.get((int) at) & 0xff : 0xff);
        }
        return value;
    }

    @Override
    public void write(long offset, int size, long value) {
        for (long at = offset; at < Math.min(offset + size, BYTES); at++) {
            int writable = writable((int) at);
            long given = value >>> (Byte.SIZE * (at - offset));
            bridge.put((int) at, (byte) ((bridge.get((int) at) & ~writable) | (given & writable)));
        }
    }

    private static int writable(int offset) {
        return switch (offset) {
            case COMMAND -> 0x07;
            case COMMAND + 1 -> 0x05;
            case CACHE_LINE_SIZE, INTERRUPT_LINE -> 0xff;
            default -> offset >= HEADER_BYTES ? 0xff : 0;
        };
    }

    @Override
    public Runnable save() {
        byte[] saved = new byte[BYTES];
        bridge.get(0, saved);
        return () -> bridge.put(0, saved);
    }
}
