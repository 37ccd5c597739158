package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.investigate.inspect.InstructionWindow;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/** A window of a recording as an object for each instruction and trap. */
public final class JsonLinesExport implements ReplayCursor.Observer {
    private final InstructionWindow window;
    private final CodeLocator locator;
    private final Predicate<ObjectNode> output;
    private boolean isRefused;

    /** Held back until the instruction that raised it has been written. */
    private DivergenceContext.@Nullable Taken exception;

    private JsonLinesExport(InstructionWindow window, CodeLocator locator, Predicate<ObjectNode> output) {
        this.window = window;
        this.locator = locator;
        this.output = output;
    }

    /** Gives each object to {@code output}, in order, until that returns false. */
    public static void write(ReplayCursor cursor, InstructionWindow window, Predicate<ObjectNode> output) {
        window.replay(cursor, new JsonLinesExport(window, cursor.locator(), output));
    }

    @Override
    public void ran(long index, Hart hart, Privilege privilege) {
        write(index, () -> InspectJson.step(index, hart, privilege, locator));
        DivergenceContext.Taken raised = exception;
        if (raised != null) {
            write(index, () -> InspectJson.trap(raised));
            exception = null;
        }
    }

    @Override
    public void trapped(DivergenceContext.Taken taken) {
        if (taken.trap().isInterrupt() || taken.trap().isFetchFault()) {
            write(taken.index(), () -> InspectJson.trap(taken));
        } else {
            exception = taken;
        }
    }

    private void write(long index, Supplier<ObjectNode> record) {
        if (window.contains(index) && !isRefused) {
            isRefused = !output.test(record.get());
        }
    }

    @Override
    public boolean hasSeenEnough() {
        return isRefused;
    }
}
