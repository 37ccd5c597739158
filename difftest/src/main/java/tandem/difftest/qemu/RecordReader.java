package tandem.difftest.qemu;

import tandem.emulator.isa.Sv39;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;

/** Unpacks the words that the plugin wrote, as {@code protocol.h} describes them. */
final class RecordReader {
    private static final int STEP = 0;
    private static final int STATE = 1;
    private static final int TRAP = 2;
    private static final int WALK = 3;
    private static final int PREFETCH = 4;
    private static final int HART = 5;
    private static final int HOLD = 6;
    private static final int PAGE = 7;

    private static final int TYPE_MASK = 7;
    private static final int OPERAND_SHIFT = 3;
    private static final int ACCESS_SHIFT = 9;
    private static final int HOLD_SHIFT = 9;
    private static final int SIZE_SHIFT = 11;
    private static final int TRAPPED = 1 << 13;
    private static final int NO_RESULT = 1 << 14;
    private static final int HAS_FLOATS = 1 << 15;
    private static final int PC_SHIFT = 16;

    final long[] slot = new long[Ring.SLOT_WORDS];

    /** After a hold with a state, this is it. */
    final State state = new State();

    private final Step step = new Step();
    private @Nullable Hold hold;
    private long page;

    /** Gives the slot's records to the sink. A hold is always the last in its slot, and is returned. */
    @Nullable
    Hold read(TraceSink sink) {
        hold = null;
        int end = (int) slot[0];
        for (int at = 1; at < end; ) {
            if ((slot[at] & TYPE_MASK) == STEP) {
                at = readStep(at);
                sink.step(step);
            } else {
                at = readOther(at, sink);
            }
        }
        return hold;
    }

    private int readStep(int start) {
        int at = start;
        long header = slot[at++];
        Commit commit = step.commit;
        step.known = (header & NO_RESULT) == 0 ? Step.EVERYTHING : Step.EVERYTHING & ~Step.RESULT;
        commit.bits = (int) (header >>> 32);
        commit.rd = operand(header);
        commit.trapped = (header & TRAPPED) != 0;
        commit.access = (int) (header >>> ACCESS_SHIFT) & 3;
        commit.pc = page | ((header >>> PC_SHIFT) & Sv39.OFFSET_MASK);
        commit.result = commit.rd == 0 ? 0 : slot[at++];
        if (commit.access != 0) {
            commit.size = 1 << ((header >>> SIZE_SHIFT) & 3);
            commit.address = slot[at++];
            commit.physical = slot[at++];
            commit.loaded = commit.loads() ? slot[at++] : 0;
            commit.stored = commit.stores() ? slot[at++] : 0;
        }
        commit.fcsr = (header & HAS_FLOATS) == 0 ? 0 : (int) slot[at++];
        return at;
    }

    private int readOther(int start, TraceSink sink) {
        long header = slot[start];
        int at = start + 1;
        switch ((int) header & TYPE_MASK) {
            case STATE -> {
                at = readState(header, at);
                sink.state(state);
            }
            case TRAP -> sink.event(new Event.Trapped(new Trap(slot[at++], slot[at++], slot[at++])));
            case WALK -> {
                List<Long> ptes = new ArrayList<>();
                for (int i = 0; i < operand(header); i++) {
                    ptes.add(slot[at + 2 + i]);
                }
                sink.event(new Event.Walk(slot[at], slot[at + 1], ptes));
                at += 2 + ptes.size();
            }
            case PREFETCH -> sink.event(new Event.Prefetch(slot[at++]));
            case PAGE -> page = slot[at++];
            case HART -> sink.event(new Event.HartSwitch(operand(header)));
            case HOLD -> {
                hold = Hold.values()[(int) (header >>> HOLD_SHIFT) & 3];
                at = hold == Hold.DISK ? at : readState(header, at);
            }
            default -> throw new IllegalStateException("the plugin wrote the unknown record " + header);
        }
        return at;
    }

    private int readState(long header, int start) {
        state.privilege = Privilege.of(operand(header));
        state.pc = slot[start];
        state.registerCount = (header & HAS_FLOATS) != 0 ? Register.TOTAL : Register.COUNT;
        System.arraycopy(slot, start + 1, state.registers, 1, state.registerCount - 1);
        int at = start + state.registerCount;
        state.present = slot[at++];
        for (long rest = state.present; rest != 0; rest &= rest - 1) {
            state.csrs[Long.numberOfTrailingZeros(rest)] = slot[at++];
        }
        return at;
    }

    private static int operand(long header) {
        return (int) (header >>> OPERAND_SHIFT) & (Register.TOTAL - 1);
    }
}
