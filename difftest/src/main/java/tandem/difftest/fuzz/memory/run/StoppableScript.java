package tandem.difftest.fuzz.memory.run;

import java.util.OptionalInt;
import java.util.function.BooleanSupplier;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;

/** Types a script, and may be done before it is. */
record StoppableScript(CommandScript script, BooleanSupplier condition) implements ConsoleInput {
    @Override
    public OptionalInt nextKey() {
        return script.nextKey();
    }

    @Override
    public boolean isDone() {
        return condition.getAsBoolean() || script.isDone();
    }
}
