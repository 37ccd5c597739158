package tandem.emulator.device;

import java.util.function.LongConsumer;
import tandem.emulator.memory.Device;

/** QEMU's test device, by which a program ends the run and says how it went. */
public final class Finisher implements Device {
    public static final int PASS = 0x5555;

    /** The program's code for the failure is in the 16 bits above. */
    public static final int FAIL = 0x3333;

    public static final int RESET = 0x7777;

    private LongConsumer listener = command -> {};

    /** Sets who is told of each command. */
    public void onCommand(LongConsumer newListener) {
        listener = newListener;
    }

    @Override
    public boolean takes(long offset, int size) {
        return size == 2 || size == 4;
    }

    @Override
    public long read(long offset, int size) {
        return 0;
    }

    @Override
    public void write(long offset, int size, long value) {
        if (offset == 0) {
            listener.accept(value);
        }
    }
}
