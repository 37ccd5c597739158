package tandem.difftest.fuzz.run;

import java.util.OptionalInt;
import java.util.function.BooleanSupplier;
import tandem.difftest.guest.Script;
import tandem.difftest.guest.Typist;

/** Types a script, and may be done before it is. */
record Until(Script script, BooleanSupplier condition) implements Typist {
    @Override
    public OptionalInt nextKey() {
        return script.nextKey();
    }

    @Override
    public boolean isDone() {
        return condition.getAsBoolean() || script.isDone();
    }
}
