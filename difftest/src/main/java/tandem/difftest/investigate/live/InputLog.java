package tandem.difftest.investigate.live;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tandem.emulator.memory.Stateful;

/**
 * All that has come into a live run from outside, in order. The machine is deterministic, so a snapshot and this log
 * give every later moment again. A snapshot holds how much of the log had been delivered.
 */
final class InputLog implements Stateful {
    private final List<Input> inputs = new ArrayList<>();
    private int delivered;

    /** A key or an edit. */
    sealed interface Input {}

    /** It arrives as soon as the clock shows this time, before any interrupt that is then due. */
    record Key(long nanos, int value) implements Input {}

    /** A debugger's write, made when the instruction at this position is next. */
    record Edit(long position, Runnable change) implements Input {}

    /** Null when all have been delivered. */
    @Nullable
    Input next() {
        return delivered < inputs.size() ? inputs.get(delivered) : null;
    }

    void markDelivered() {
        delivered++;
    }

    /** Adds one that has just been delivered. */
    void add(Input input) {
        inputs.add(input);
        delivered++;
    }

    void dropUndelivered() {
        inputs.subList(delivered, inputs.size()).clear();
    }

    @Override
    public Runnable save() {
        int saved = delivered;
        return () -> delivered = saved;
    }
}
