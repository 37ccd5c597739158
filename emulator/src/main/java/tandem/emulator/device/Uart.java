package tandem.emulator.device;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.IntSupplier;
import tandem.emulator.hart.Alarm;
import tandem.emulator.hart.Timebase;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** A 16550 serial port that sends at once. Its modem lines never change, and no byte is damaged on the way. */
public final class Uart implements Device, Stateful {
    public static final int DATA = 0;
    public static final int IIR_FCR = 2;

    /** What IIR reads as when bytes have lain in the FIFO for as long as four take to send. */
    public static final int IIR_TIMED_OUT = 0xcc;

    private static final int IER = 1;
    private static final int LCR = 3;
    private static final int MCR = 4;
    private static final int LSR = 5;
    private static final int MSR = 6;

    /** The divisor's two bytes are kept after the eight registers. */
    private static final int DIVISOR = 8;

    private static final List<String> NAMES =
            List.of("RHR", "IER", "IIR", "LCR", "MCR", "LSR", "MSR", "SCR", "DLL", "DLM");

    private static final int IER_RECEIVED = 1;
    private static final int IER_SENT = 2;
    private static final int IER_LINE = 4;
    private static final int IIR_NONE = 1;
    private static final int IIR_SENT = 2;
    private static final int IIR_RECEIVED = 4;
    private static final int IIR_LINE = 6;
    private static final int IIR_FIFOS = 0xc0;
    private static final int FCR_ENABLE = 1;
    private static final int FCR_CLEAR_RECEIVED = 2;
    private static final int FCR_CLEAR_SENT = 4;
    private static final int FCR_TRIGGER_SHIFT = 6;
    private static final int LCR_DATA_BITS = 3;
    private static final int LCR_STOP_AND_PARITY_BITS = 0xc;
    private static final int LCR_DIVISOR_LATCH = 0x80;
    private static final int MCR_OUT2 = 8;
    private static final int MCR_LOOPBACK = 0x10;
    private static final int LSR_DATA_READY = 1;
    private static final int LSR_OVERRUN = 2;
    private static final int LSR_SENDER_EMPTY = 0x60;
    private static final int MSR_CONNECTED = 0xb0;

    private static final int FIFO_BYTES = 16;
    private static final int[] TRIGGER_LEVELS = {1, 4, 8, 14};
    private static final int TIMEOUT_FRAMES = 4;

    /** A start bit, five of data and a stop bit. */
    private static final int SHORTEST_FRAME = 7;

    private static final float BAUD_BASE = 399_193;
    private static final float BAUD_WITHOUT_DIVISOR = 3500;
    private static final int DIVISOR_AT_RESET = 12;

    /** Ten bits at 9600 baud, whatever the registers say. */
    private static final long FRAME_NANOS_AT_RESET = 1_041_660;

    private final InterruptLine line;
    private final Alarm timeout;
    private final IntSupplier damage;
    private final List<IntConsumer> listeners = new ArrayList<>();
    private int[] registers = new int[NAMES.size()];
    private Deque<Integer> received = new ArrayDeque<>();
    private long frameNanos = FRAME_NANOS_AT_RESET;
    private boolean sentIsNews;
    private boolean hasTimedOut;

    /** {@code damage} gives the bits to flip in a byte that is sent: none, but for a planted fault. */
    public Uart(Timebase time, InterruptLine line, IntSupplier damage) {
        this.line = line;
        this.damage = damage;
        this.timeout = time.newAlarm(() -> {
            hasTimedOut = true;
            signal();
        });
        registers[MCR] = MCR_OUT2;
        registers[DIVISOR] = DIVISOR_AT_RESET;
    }

    public void onOutput(IntConsumer listener) {
        listeners.add(listener);
    }

    public void dropListeners() {
        listeners.clear();
    }

    /** It is set while bytes lie in the FIFO. */
    public Alarm timeout() {
        return timeout;
    }

    /** Whether the guest has read the last byte that was typed. */
    public boolean canReceive() {
        return received.isEmpty();
    }

    /** A byte that finds no room is lost; without FIFOs, the byte before it is. */
    public void receive(int key) {
        if (received.size() == (hasFifos() ? FIFO_BYTES : 1)) {
            registers[LSR] = LSR_OVERRUN;
        } else {
            received.addLast(key & 0xff);
        }
        if (!hasFifos()) {
            registers[DATA] = key & 0xff;
        }
        restartTimeout();
        signal();
    }

    private void restartTimeout() {
        if (hasFifos() && !received.isEmpty()) {
            timeout.setAfter(TIMEOUT_FRAMES * frameNanos);
        } else {
            timeout.cancel();
        }
    }

    @Override
    public String registerName(long offset) {
        return NAMES.get(select(offset));
    }

    @Override
    public long read(long offset, int size) {
        int register = select(offset);
        return switch (register) {
            case DATA -> takeReceived();
            case IIR_FCR -> acknowledge();
            case LSR -> takeLineStatus();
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
        int oldest = received.isEmpty() ? 0 : received.removeFirst();
        hasTimedOut = false;
        restartTimeout();
        signal();
        return hasFifos() ? oldest : registers[DATA];
    }

    private int takeLineStatus() {
        int errors = registers[LSR];
        if (errors != 0) {
            registers[LSR] = 0;
            signal();
        }
        return errors | LSR_SENDER_EMPTY | (received.isEmpty() ? 0 : LSR_DATA_READY);
    }

    private int acknowledge() {
        int reason = interruptReason();
        if (reason == IIR_SENT) {
            sentIsNews = false;
            signal();
        }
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
            case MCR -> registers[MCR] = data & 0x1f;
            case LSR, MSR -> {}
            case LCR, DIVISOR, DIVISOR + 1 -> {
                registers[register] = data;
                frameNanos = frameNanos();
            }
            default -> registers[register] = data;
        }
    }

    /** In single precision, as QEMU has it. */
    private long frameNanos() {
        int divisor = registers[DIVISOR] | registers[DIVISOR + 1] << Byte.SIZE;
        int format = registers[LCR];
        int bits = SHORTEST_FRAME + (format & LCR_DATA_BITS) + Integer.bitCount(format & LCR_STOP_AND_PARITY_BITS);
        return (long) (1e9f / (divisor == 0 ? BAUD_WITHOUT_DIVISOR : BAUD_BASE / divisor) * bits);
    }

    private void send(int data) {
        sentIsNews = true;
        if (loopsBack()) {
            receive(data);
        } else {
            int sent = data ^ damage.getAsInt();
            listeners.forEach(listener -> listener.accept(sent));
            signal();
        }
    }

    private void enable(int interrupts) {
        int changed = interrupts ^ registers[IER];
        registers[IER] = interrupts;
        sentIsNews |= (changed & IER_SENT) != 0;
        if (changed != 0) {
            signal();
        }
    }

    /** Turning the FIFOs on or off clears both. */
    private void controlFifos(int control) {
        boolean switches = ((control ^ registers[IIR_FCR]) & FCR_ENABLE) != 0;
        if (switches || (control & FCR_CLEAR_RECEIVED) != 0) {
            received.clear();
            hasTimedOut = false;
            timeout.cancel();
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
        int trigger = hasFifos() ? TRIGGER_LEVELS[registers[IIR_FCR] >>> FCR_TRIGGER_SHIFT] : 1;
        if (isEnabled(IER_LINE) && registers[LSR] != 0) {
            return IIR_LINE;
        } else if (isEnabled(IER_RECEIVED) && hasTimedOut) {
            return IIR_TIMED_OUT;
        } else if (isEnabled(IER_RECEIVED) && received.size() >= trigger) {
            return IIR_RECEIVED;
        }
        return isEnabled(IER_SENT) && sentIsNews ? IIR_SENT : IIR_NONE;
    }

    private boolean isEnabled(int interrupt) {
        return (registers[IER] & interrupt) != 0;
    }

    private void signal() {
        line.set(interruptReason() != IIR_NONE);
    }

    @Override
    public Runnable save() {
        int[] savedRegisters = registers.clone();
        List<Integer> savedReceived = List.copyOf(received);
        long savedFrameNanos = frameNanos;
        boolean savedSentIsNews = sentIsNews;
        boolean hadTimedOut = hasTimedOut;
        return () -> {
            registers = savedRegisters.clone();
            received = new ArrayDeque<>(savedReceived);
            frameNanos = savedFrameNanos;
            sentIsNews = savedSentIsNews;
            hasTimedOut = hadTimedOut;
        };
    }
}
