package tandem.emulator.translator;

import java.util.Arrays;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Port;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Bytes;

/**
 * Tells an observer, one instruction at a time, of rounds that a {@link BulkLoop} has already done. The values are read
 * back from memory, so that it is the bulk work that gets compared. What the observer refuses is undone.
 */
final class RoundReporter {
    private final Port port;
    private final Instruction[] body;
    private final long[] strides;
    private final Stretch target;
    private final long sourceShift;

    /** The registers as of the instruction that is told next. */
    private final long[] x;

    private final byte[] oldBytes;

    /** For how many more rounds the present one could be repeated. */
    private long room;

    /** The bytes that the rounds write: where they lie in RAM, how many they are, and the step between elements. */
    record Stretch(int offset, int bytes, int stride) {}

    /** To be made before the rounds are done. {@code sourceShift} leads from an address that they load into RAM. */
    RoundReporter(Port port, Instruction[] body, long[] strides, Stretch target, long sourceShift) {
        this.port = port;
        this.body = body;
        this.strides = strides;
        this.target = target;
        this.sourceShift = sourceShift;
        this.x = Arrays.copyOf(port.x, Register.COUNT);
        this.oldBytes = Arrays.copyOfRange(port.data, target.offset, target.offset + target.bytes);
    }

    /** Says how many instructions the observer let through. */
    long tell(Accelerator.Observer observer, long rounds) {
        int element = target.stride > 0 ? target.offset : target.offset + target.bytes + target.stride;
        if (!observer.entering(Paging.pageOf(port.pc))) {
            undo(port.pc, element);
            return 0;
        }
        Accelerator.RoundObserver repeater =
                observer instanceof Accelerator.RoundObserver able && isFilled() ? able : null;
        long told = 0;
        for (long round = 0; round < rounds; round++) {
            if (repeater != null) {
                repeater.beginRound();
            }
            room = rounds - round - 1;
            long pc = port.pc;
            int filled = element;
            for (Instruction i : body) {
                if (!tell(observer, pc, i, filled)) {
                    undo(pc, element);
                    return told;
                }
                element += i.kind() == Behaviour.Kind.STORE ? target.stride : 0;
                pc += i.length();
                told++;
            }
            // To the observer, the first round may be joined to what came before it.
            if (repeater != null && round >= 2 && room > 0) {
                long repeated = repeater.repeat(room);
                Arrays.setAll(x, register -> x[register] + repeated * strides[register]);
                element += (int) repeated * target.stride;
                told += repeated * body.length;
                round += repeated;
            }
        }
        return told;
    }

    /** Whether the rounds load nothing, and memory shows the same value in each of their elements. */
    private boolean isFilled() {
        int size = Math.abs(target.stride);
        int end = target.offset + target.bytes;
        return Arrays.stream(body).noneMatch(Instruction::loads)
                && Arrays.equals(port.data, target.offset, end - size, port.data, target.offset + size, end);
    }

    /** Lowers {@link #room} to the rounds for which a value that moves stays in the page that it has been in. */
    private void keepInPage(long value, long stride) {
        long offset = value & Paging.OFFSET_MASK;
        if (Paging.pageOf(value - stride) != Paging.pageOf(value)) {
            room = 0;
        } else if (stride != 0) {
            room = Math.min(room, (stride > 0 ? Paging.OFFSET_MASK - offset : -offset) / stride);
        }
    }

    private boolean tell(Accelerator.Observer observer, long pc, Instruction i, int element) {
        long sum = x[i.rs1()] + i.immediate();
        if (i.kind() == Behaviour.Kind.COMPUTE) {
            keepInPage(sum, strides[i.rd()]);
            return observer.computed(pc, i.bits(), i.rd(), sum) && set(i.rd(), sum);
        } else if (i.kind() == Behaviour.Kind.BRANCH) {
            return observer.computed(pc, i.bits(), 0, 0);
        }
        long value = Bytes.get(port.data, element, i.size());
        if (i.kind() == Behaviour.Kind.STORE) {
            keepInPage(sum, target.stride);
            return observer.stored(pc, i.bits(), i.size(), sum, port.physical(element), value);
        }
        long result = i.kind() == Behaviour.Kind.LOAD ? Alu.signExtend(value, i.size()) : value;
        long physical = port.physical((int) (sum + sourceShift));
        return observer.loaded(pc, i.bits(), i.rd(), result, i.size(), sum, physical, value) && set(i.rd(), result);
    }

    private boolean set(int register, long value) {
        x[register] = value;
        return true;
    }

    /** Goes back to before the instruction at {@code pc}, when that element was the next to be stored. */
    private void undo(long pc, int element) {
        int start = target.stride > 0 ? element : target.offset;
        int end = target.stride > 0 ? target.offset + target.bytes : element - target.stride;
        System.arraycopy(oldBytes, start - target.offset, port.data, start, end - start);
        System.arraycopy(x, 0, port.x, 0, x.length);
        port.pc = pc;
    }
}
