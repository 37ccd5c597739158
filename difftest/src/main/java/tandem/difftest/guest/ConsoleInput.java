package tandem.difftest.guest;

import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.BooleanSupplier;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Goal;

/** Whoever sits at the console, and so sets the goal of a run. A run asks at each of its pauses. */
public interface ConsoleInput extends Goal {
    /** The byte to type now, if any. Asked only when the guest has read the one before. */
    OptionalInt nextKey();

    /** Whether the run has done all that was wanted of it. */
    boolean isDone();

    /** Input that types nothing, and is done once the condition holds. */
    static ConsoleInput silentUntil(BooleanSupplier condition) {
        return new ConsoleInput() {
            @Override
            public OptionalInt nextKey() {
                return OptionalInt.empty();
            }

            @Override
            public boolean isDone() {
                return condition.getAsBoolean();
            }
        };
    }

    /** A run that the guest ends by itself has not done what was wanted, unless an input knows better. */
    @Override
    default Optional<String> shortfall(Ending ending) {
        return isDone() ? Optional.empty() : Optional.of("the guest ended before its work was done");
    }

    /** True of a person, who may leave the guest idle for any time without its being taken to hang. */
    default boolean mayTypeLater() {
        return false;
    }

    /** Whether a person has ended the run. This does not wait, and may be asked while the machine stands still. */
    default boolean hasQuit() {
        return false;
    }
}
