package tandem.difftest.guest;

import java.util.OptionalInt;
import java.util.function.BooleanSupplier;

/** Types a script, and may be done before it is. */
public record StoppableScript(CommandScript script, BooleanSupplier condition) implements ConsoleInput {
    @Override
    public OptionalInt nextKey() {
        return script.nextKey();
    }

    @Override
    public boolean isDone() {
        return condition.getAsBoolean() || script.isDone();
    }
}
