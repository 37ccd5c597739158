package tandem.emulator.device;

import java.nio.charset.StandardCharsets;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** QEMU's fw_cfg, without DMA: a guest selects a numbered item, and then reads its bytes. It offers no files. */
public final class FirmwareConfig implements Device, Stateful {
    private static final int DATA = 0;
    private static final int SELECTOR = 8;

    private static final int SIGNATURE = 0x00;
    private static final int FEATURES = 0x01;
    private static final int CPU_COUNT = 0x05;
    private static final int FILE_DIRECTORY = 0x19;
    private static final int BOARD_SPECIFIC = 0x8000;

    /** A bit of the selector that once asked for writing, and now has no effect. */
    private static final int WRITE_CHANNEL = 0x4000;

    private static final byte[] NAME = "QEMU".getBytes(StandardCharsets.US_ASCII);
    private static final byte WITHOUT_DMA = 1;

    private final int harts;
    private int item = SIGNATURE;
    private long position;

    public FirmwareConfig(int harts) {
        this.harts = harts;
    }

    @Override
    public boolean takes(long offset, int size) {
        return offset == DATA || (offset == SELECTOR && size == Short.BYTES);
    }

    @Override
    public long read(long offset, int size) {
        if (offset != DATA) {
            return 0;
        }
        byte[] bytes = contents();
        long value = 0;
        for (int i = 0; i < size; i++, position++) {
            value |= position < bytes.length ? (bytes[(int) position] & 0xffL) << (Byte.SIZE * i) : 0;
        }
        return value;
    }

    /** Numbers are little-endian, and every item goes on with zeros. */
    private byte[] contents() {
        return switch (item) {
            case SIGNATURE -> NAME;
            case FEATURES -> new byte[] {WITHOUT_DMA};
            case CPU_COUNT -> new byte[] {(byte) harts};
            default -> new byte[0];
        };
    }

    /** The files, such as ACPI and SMBIOS tables, differ from one QEMU to the next. */
    @Override
    public boolean showsIdentity(long offset) {
        return offset == DATA && item >= FILE_DIRECTORY && item < BOARD_SPECIFIC;
    }

    @Override
    public void write(long offset, int size, long value) {
        if (offset == SELECTOR) {
            item = Character.reverseBytes((char) value) & ~WRITE_CHANNEL;
            position = 0;
        }
    }

    @Override
    public String registerName(long offset) {
        return offset == DATA ? "data" : "selector";
    }

    @Override
    public Runnable save() {
        int savedItem = item;
        long savedPosition = position;
        return () -> {
            item = savedItem;
            position = savedPosition;
        };
    }
}
