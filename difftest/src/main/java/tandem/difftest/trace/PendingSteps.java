package tandem.difftest.trace;

import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Commit;

/**
 * A source's next steps, offered to translated code. As an observer it lets each instruction through that equals its
 * next step in every field, and passes over that step.
 */
public interface PendingSteps extends Accelerator.Observer {
    /** Gives a sink the steps that have been passed over since the source last gave it a record. */
    void tell(TraceSink sink);

    /** Told how many instructions a sprint ran. Gives what it was about to do, if it was stopped for a wrong value. */
    @Nullable
    Commit passed(long count);

    /** Gives a sink the steps around the present record, oldest first, with their indexes. */
    void recall(ObjLongConsumer<Commit> sink);
}
