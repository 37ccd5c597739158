package tandem.emulator.device;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** A 16550 serial port that sends at once, and holds one received byte. */
public final class Uart implements Device, Stateful {
    private static final int DATA = 0;
    private static final int IER = 1;
    private static final int IIR_FCR = 2;
    private static final int LCR = 3;
    private static final int LSR = 5;
    private static final int MSR = 6;

    /** The divisor's two bytes are kept after the eight registers. */
    private static final int DIVISOR = 8;

    private static final int IER_RECEIVED = 1;
    private static final int IER_SENT = 2;
    private static final int IIR_NONE = 1;
    private static final int IIR_SENT = 2;
    private static final int IIR_RECEIVED = 4;
    private static final int IIR_FIFOS = 0xc0;
    private static final int FCR_ENABLE = 1;
    private static final int FCR_CLEAR_RECEIVED = 2;
    private static final int LCR_DIVISOR_LATCH = 0x80;
    private static final int LSR_DATA_READY = 1;
    private static final int LSR_SENDER_EMPTY = 0x60;
    private static final int MSR_CONNECTED = 0xb0;
    private static final int NO_BYTE = -1;

    private final Runnable interrupt;
    private final List<IntConsumer> listeners = new ArrayList<>();
    private int[] registers = new int[DIVISOR + 2];
    private int received = NO_BYTE;
    private boolean sentIsNews;

    public Uart(Runnable interrupt) {
        this.interrupt = interrupt;
    }

    public void onOutput(IntConsumer listener) {
        listeners.add(listener);
    }

    /** Whether the guest has read the last byte that was typed. */
    public boolean canReceive() {
        return received == NO_BYTE;
    }

    public void receive(int key) {
        received = key & 0xff;
        signal();
    }

    @Override
    public long read(long offset, int size) {
        int register = select(offset);
        return switch (register) {
            case DATA -> takeReceived();
            case IIR_FCR -> acknowledge();
            case LSR -> LSR_SENDER_EMPTY | (canReceive() ? 0 : LSR_DATA_READY);
            case MSR -> MSR_CONNECTED;
            default -> registers[register];
        };
    }

    private int takeReceived() {
        int key = Math.max(received, 0);
        received = NO_BYTE;
        signal();
        return key;
    }

    private int acknowledge() {
        int reason = interruptReason();
        sentIsNews &= reason != IIR_SENT;
        return reason | ((registers[IIR_FCR] & FCR_ENABLE) != 0 ? IIR_FIFOS : 0);
    }

    @Override
    public void write(long offset, int size, long value) {
        int register = select(offset);
        int data = (int) value & 0xff;
        if (register == DATA) {
            sentIsNews = true;
            listeners.forEach(listener -> listener.accept(data));
        } else if (register == IER && ((data ^ registers[IER]) & IER_SENT) != 0) {
            sentIsNews = (data & IER_SENT) != 0;
        } else if (register == IIR_FCR && (data & FCR_CLEAR_RECEIVED) != 0) {
            received = NO_BYTE;
        }
        registers[register] = register == IER ? data & 0xf : data;
        signal();
    }

    private int select(long offset) {
        return offset <= IER && (registers[LCR] & LCR_DIVISOR_LATCH) != 0 ? DIVISOR + (int) offset : (int) offset;
    }

    private int interruptReason() {
        if (!canReceive() && (registers[IER] & IER_RECEIVED) != 0) {
            return IIR_RECEIVED;
        }
        return sentIsNews && (registers[IER] & IER_SENT) != 0 ? IIR_SENT : IIR_NONE;
    }

    private void signal() {
        if (interruptReason() != IIR_NONE) {
            interrupt.run();
        }
    }

    @Override
    public Runnable save() {
        int[] savedRegisters = registers.clone();
        int savedReceived = received;
        boolean savedSentIsNews = sentIsNews;
        return () -> {
            registers = savedRegisters.clone();
            received = savedReceived;
            sentIsNews = savedSentIsNews;
        };
    }
}
