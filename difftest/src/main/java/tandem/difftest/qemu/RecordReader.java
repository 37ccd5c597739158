package tandem.difftest.qemu;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;

/** A place in a slot of the plugin's words, from which it unpacks one record after another. */
class RecordReader {
    /** After a hold with a state, this is it. */
    final State state = new State();

    long[] words = new long[0];
    int at;

    /** The page of the steps from here on. */
    long page;

    private final Step step = new Step();

    /** Gives the next record to the sink, unless it is a hold, which is returned. */
    final @Nullable Hold next(TraceSink sink) {
        long header = words[at++];
        if (Protocol.type(header) != Protocol.STEP) {
            return readOther(header, sink);
        }
        Commit commit = step.commit;
        step.known = (header & Protocol.NO_RESULT) == 0 ? Step.EVERYTHING : Step.EVERYTHING & ~Step.RESULT;
        commit.bits = (int) (header >>> Integer.SIZE);
        commit.rd = Protocol.operand(header);
        commit.trapped = (header & Protocol.TRAPPED) != 0;
        commit.access = Protocol.access(header);
        commit.pc = page | Protocol.offset(header);
        commit.result = commit.rd == 0 ? 0 : words[at++];
        if (commit.access != 0) {
            commit.size = Protocol.size(header);
            commit.address = words[at++];
            commit.physical = words[at++];
            commit.loaded = commit.loads() ? words[at++] : 0;
            commit.stored = commit.stores() ? words[at++] : 0;
        }
        commit.fcsr = (header & Protocol.HAS_FLOATS) == 0 ? 0 : (int) words[at++];
        sink.step(step);
        return null;
    }

    private @Nullable Hold readOther(long header, TraceSink sink) {
        switch (Protocol.type(header)) {
            case Protocol.STATE -> sink.state(readState(header));
            case Protocol.PAGE -> page = words[at++];
            case Protocol.TRAP -> sink.event(new Event.Trapped(new Trap(words[at++], words[at++], words[at++])));
            case Protocol.WALK -> {
                long satp = words[at++];
                long address = words[at++];
                int first = at;
                at += Protocol.operand(header);
                sink.event(new Event.Walk(
                        satp, address, Arrays.stream(words, first, at).boxed().toList()));
            }
            case Protocol.PREFETCH -> sink.event(new Event.Prefetch(words[at++]));
            case Protocol.HART -> sink.event(new Event.HartSwitch(Protocol.operand(header)));
            default -> {
                if (Protocol.hold(header) != Hold.DISK) {
                    readState(header);
                }
                return Protocol.hold(header);
            }
        }
        return null;
    }

    private State readState(long header) {
        state.privilege = Privilege.of(Protocol.operand(header));
        state.pc = words[at];
        state.registerCount = (header & Protocol.HAS_FLOATS) != 0 ? Register.TOTAL : Register.COUNT;
        System.arraycopy(words, at + 1, state.registers, 1, state.registerCount - 1);
        at += state.registerCount;
        state.present = words[at++];
        for (long rest = state.present; rest != 0; rest &= rest - 1) {
            state.csrs[Long.numberOfTrailingZeros(rest)] = words[at++];
        }
        return state;
    }
}
