package tandem.difftest.reference.qemu;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Paging;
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
    final @Nullable HoldReason next(TraceSink sink) {
        long header = words[at++];
        if (PluginProtocol.type(header) != PluginProtocol.STEP) {
            return readOther(header, sink);
        }
        Commit commit = step.commit;
        step.known = (header & PluginProtocol.NO_RESULT) == 0 ? Step.EVERYTHING : Step.EVERYTHING & ~Step.RESULT;
        commit.bits = (int) (header >>> Integer.SIZE);
        commit.rd = PluginProtocol.operand(header);
        commit.trapped = (header & PluginProtocol.TRAPPED) != 0;
        commit.access = PluginProtocol.access(header);
        commit.pc = page | PluginProtocol.offset(header);
        commit.result = commit.rd == 0 ? 0 : words[at++];
        if (commit.access != 0) {
            commit.size = PluginProtocol.size(header);
            commit.address = words[at++];
            commit.physical = words[at++];
            commit.loaded = commit.loads() ? words[at++] : 0;
            commit.stored = commit.stores() ? words[at++] : 0;
        }
        commit.fcsr = (header & PluginProtocol.HAS_FLOATS) == 0 ? 0 : (int) words[at++];
        if ((header & PluginProtocol.STALE) != 0) {
            sink.event(new Event.StaleTranslation(Paging.pageOf(commit.physical)));
        }
        sink.step(step);
        return null;
    }

    private @Nullable HoldReason readOther(long header, TraceSink sink) {
        switch (PluginProtocol.type(header)) {
            case PluginProtocol.STATE -> sink.state(readState(header));
            case PluginProtocol.PAGE -> page = words[at++];
            case PluginProtocol.TRAP -> sink.event(new Event.Trapped(new Trap(words[at++], words[at++], words[at++])));
            case PluginProtocol.WALK -> {
                long satp = words[at++];
                long address = words[at++];
                int first = at;
                at += PluginProtocol.operand(header);
                sink.event(new Event.Walk(
                        satp, address, Arrays.stream(words, first, at).boxed().toList()));
            }
            case PluginProtocol.PREFETCH -> sink.event(new Event.Prefetch(words[at++]));
            case PluginProtocol.HART -> sink.event(new Event.HartSwitch(PluginProtocol.operand(header)));
            default -> {
                if (PluginProtocol.hold(header) != HoldReason.DISK) {
                    readState(header);
                }
                return PluginProtocol.hold(header);
            }
        }
        return null;
    }

    private State readState(long header) {
        state.privilege = Privilege.of(PluginProtocol.operand(header));
        state.pc = words[at];
        state.registerCount = (header & PluginProtocol.HAS_FLOATS) != 0 ? Register.TOTAL : Register.COUNT;
        System.arraycopy(words, at + 1, state.registers, 1, state.registerCount - 1);
        at += state.registerCount;
        state.present = words[at++];
        for (long rest = state.present; rest != 0; rest &= rest - 1) {
            state.csrs[Long.numberOfTrailingZeros(rest)] = words[at++];
        }
        return state;
    }
}
