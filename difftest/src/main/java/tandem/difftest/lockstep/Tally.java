package tandem.difftest.lockstep;

import java.util.EnumMap;
import java.util.Map;
import tandem.difftest.trace.Scope;
import tandem.difftest.verdict.Comparison;
import tandem.difftest.verdict.Comparison.Input;

/** Counts what was compared, and what was taken from the reference. */
final class Tally {
    private final long[] inputs = new long[Input.values().length];
    long states;
    long ptes;
    long pageTableChecks;
    long ramChecks;

    void took(Input input) {
        inputs[input.ordinal()]++;
    }

    Comparison summary(String reference) {
        Map<Input, Long> taken = new EnumMap<>(Input.class);
        for (Input input : Input.values()) {
            taken.put(input, inputs[input.ordinal()]);
        }
        return new Comparison(reference, states, ptes, pageTableChecks, ramChecks, taken);
    }

    void checked(Scope scope) {
        if (scope.isAllRam()) {
            ramChecks++;
        } else {
            pageTableChecks++;
        }
    }
}
