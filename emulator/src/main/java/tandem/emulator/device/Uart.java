package tandem.emulator.device;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.IntConsumer;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** A 16550 serial port that sends at once. It interrupts at the first byte received, whatever the trigger level. */
public final class Uart implements Device, Stateful {
    private static final int DATA = 0;
    private static final int IER = 1;
    private static final int IIR_FCR = 2;
    private static final int LCR = 3;
    private static final int MCR = 4;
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
    private static final int FCR_CLEAR_SENT = 4;
    private static final int LCR_DIVISOR_LATCH = 0x80;
    private static final int MCR_OUT2 = 8;
    private static final int MCR_LOOPBACK = 0x10;
    private static final int LSR_DATA_READY = 1;
    private static final int LSR_SENDER_EMPTY = 0x60;
    private static final int MSR_CONNECTED = 0xb0;
    private static final int FIFO_BYTES = 16;
    private static final int DIVISOR_OF_9600_BAUD = 12;

    private final Runnable interrupt;
    private final List<IntConsumer> listeners = new ArrayList<>();
    private int[] registers = new int[DIVISOR + 2];
    private Deque<Integer> received = new ArrayDeque<>();
    private boolean sentIsNews;

    public Uart(Runnable interrupt) {
        this.interrupt = interrupt;
        registers[MCR] = MCR_OUT2;
        registers[DIVISOR] = DIVISOR_OF_9600_BAUD;
    }

    public void onOutput(IntConsumer listener) {
        listeners.add(listener);
    }

    /** Whether the guest has read the last byte that was typed. */
    public boolean canReceive() {
        return received.isEmpty();
    }

    public void receive(int key) {
        if (!hasFifos()) {
            received.clear();
            registers[DATA] = key & 0xff;
        }
        if (received.size() < FIFO_BYTES) {
            received.addLast(key & 0xff);
        }
        signal();
    }

    @Override
    public long read(long offset, int size) {
        int register = select(offset);
        return switch (register) {
            case DATA -> takeReceived();
            case IIR_FCR -> acknowledge();
            case LSR -> LSR_SENDER_EMPTY | (canReceive() ? 0 : LSR_DATA_READY);
            case MSR -> loopsBack() ? modemOutputs() : MSR_CONNECTED;
            default -> registers[register];
        };
    }

    /** DTR comes back as DSR, RTS as CTS, OUT1 as RI and OUT2 as DCD. */
    private int modemOutputs() {
        int control = registers[MCR];
        return (control & 1) << 5 | (control & 2) << 3 | (control & 0xc) << 4;
    }

    /** Without FIFOs the last byte stays in its register, and can be read again. */
    private int takeReceived() {
        int key = !received.isEmpty() ? received.removeFirst() : hasFifos() ? 0 : registers[DATA];
        signal();
        return key;
    }

    private int acknowledge() {
        int reason = interruptReason();
        sentIsNews &= reason != IIR_SENT;
        return reason | (hasFifos() ? IIR_FIFOS : 0);
    }

    @Override
    public void write(long offset, int size, long value) {
        int register = select(offset);
        int data = (int) value & 0xff;
        switch (register) {
            case DATA -> send(data);
            case IER -> enable(data & 0xf);
            case IIR_FCR -> controlFifos(data);
            default -> registers[register] = register == MCR ? data & 0x1f : data;
        }
    }

    private void send(int data) {
        sentIsNews = true;
        if (loopsBack()) {
            receive(data);
        } else {
            listeners.forEach(listener -> listener.accept(data));
            signal();
        }
    }

    private void enable(int interrupts) {
        int changed = interrupts ^ registers[IER];
        registers[IER] = interrupts;
        if ((changed & IER_SENT) != 0) {
            sentIsNews = (interrupts & IER_SENT) != 0;
        }
        if (changed != 0) {
            signal();
        }
    }

    /** Turning the FIFOs on or off clears both. */
    private void controlFifos(int control) {
        boolean switches = ((control ^ registers[IIR_FCR]) & FCR_ENABLE) != 0;
        if (switches || (control & FCR_CLEAR_RECEIVED) != 0) {
            received.clear();
        }
        sentIsNews |= switches || (control & FCR_CLEAR_SENT) != 0;
        registers[IIR_FCR] = control;
        signal();
    }

    private boolean hasFifos() {
        return (registers[IIR_FCR] & FCR_ENABLE) != 0;
    }

    private boolean loopsBack() {
        return (registers[MCR] & MCR_LOOPBACK) != 0;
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
        List<Integer> savedReceived = List.copyOf(received);
        boolean savedSentIsNews = sentIsNews;
        return () -> {
            registers = savedRegisters.clone();
            received = new ArrayDeque<>(savedReceived);
            sentIsNews = savedSentIsNews;
        };
    }
}
