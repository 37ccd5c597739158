package tandem.emulator.device;

import java.util.HexFormat;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** An empty bank of two Intel flash chips, side by side. It says what it is, and cannot be erased or programmed. */
public final class Flash implements Device, Stateful {
    private static final int READ_ARRAY = 0xff;
    private static final int READ_IDENTITY = 0x90;
    private static final int QUERY = 0x98;
    private static final byte[] IDENTITY = {(byte) 0x89, 0x18};

    /** The Common Flash Interface's table, from "QRY" at 0x10: voltages, times, 128 blocks, and Intel's own part. */
    private static final byte[] TABLE = HexFormat.of()
            .parseHex("00".repeat(0x10) + "5152590100310000000000" + "45550000" + "07070a0004040400"
                    + "1802000b00017f000002" + "5052493130" + "00".repeat(9) + "01");

    private int mode = READ_ARRAY;

    @Override
    public long read(long offset, int size) {
        byte[] shown = mode == QUERY ? TABLE : mode == READ_IDENTITY ? IDENTITY : new byte[0];
        long index = mode == QUERY ? offset / Integer.BYTES : (offset / Integer.BYTES) & 0xff;
        return index < shown.length ? (shown[(int) index] & 0xff) * 0x1_0001L : 0;
    }

    @Override
    public void write(long offset, int size, long value) {
        int command = (int) value & 0xff;
        if (mode != QUERY || command == READ_ARRAY) {
            mode = command;
        }
    }

    @Override
    public Runnable save() {
        int saved = mode;
        return () -> mode = saved;
    }
}
