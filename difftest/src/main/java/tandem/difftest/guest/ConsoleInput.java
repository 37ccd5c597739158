package tandem.difftest.guest;

import java.util.OptionalInt;

/** Whoever sits at the console. A run asks at each of its pauses. */
public interface ConsoleInput {
    /** The byte to type now, if any. Asked only when the guest has read the one before. */
    OptionalInt nextKey();

    /** Whether the run has done all that was wanted of it. */
    boolean isDone();

    /** True of a person, who may leave the guest idle for any time without its being taken to hang. */
    default boolean mayTypeLater() {
        return false;
    }
}
