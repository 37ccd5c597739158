package tandem.difftest.inspect;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.Locator;
import tandem.difftest.verdict.Scene;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/** The instructions from {@code from} up to {@code to}, with their exceptions and the interrupts before each. */
public record Window(long from, long to) {
    /** Gives each instruction and trap to {@code output}, in order, until that returns false. */
    public void export(Cursor cursor, Predicate<ObjectNode> output) {
        replay(cursor, new Exporter(cursor.locator(), output));
    }

    void replay(Cursor cursor, Cursor.Observer observer) {
        // An interrupt before the first instruction has been taken by the time that instruction is next.
        cursor.seek(Math.max(0, from - 1));
        cursor.run(to, observer);
    }

    boolean contains(long index) {
        return index >= from && index < to;
    }

    private final class Exporter implements Cursor.Observer {
        private final Locator locator;
        private final Predicate<ObjectNode> output;
        private boolean isRefused;

        /** Held back until the instruction that raised it has been written. */
        private Scene.@Nullable Taken exception;

        Exporter(Locator locator, Predicate<ObjectNode> output) {
            this.locator = locator;
            this.output = output;
        }

        @Override
        public void ran(long index, Hart hart, Privilege privilege) {
            write(index, () -> Records.step(index, hart, privilege, locator));
            Scene.Taken raised = exception;
            if (raised != null) {
                write(index, () -> Records.trap(raised));
                exception = null;
            }
        }

        @Override
        public void trapped(Scene.Taken taken) {
            if (taken.trap().isInterrupt() || taken.trap().isFetchFault()) {
                write(taken.index(), () -> Records.trap(taken));
            } else {
                exception = taken;
            }
        }

        private void write(long index, Supplier<ObjectNode> record) {
            if (contains(index) && !isRefused) {
                isRefused = !output.test(record.get());
            }
        }

        @Override
        public boolean hasSeenEnough() {
            return isRefused;
        }
    }
}
