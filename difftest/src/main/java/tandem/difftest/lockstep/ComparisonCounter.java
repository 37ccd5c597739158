package tandem.difftest.lockstep;

import java.util.EnumMap;
import java.util.Map;
import tandem.difftest.trace.CheckpointScope;
import tandem.difftest.trace.verdict.ComparisonSummary;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.ReferenceKind;

/** Counts what was compared, and what was taken from the reference. */
final class ComparisonCounter {
    private final long[] inputs = new long[Input.values().length];
    long states;
    long ptes;
    long pageTableChecks;
    long ramChecks;
    long deviceReads;
    long consoleBytes;
    long diskSectors;

    void took(Input input) {
        inputs[input.ordinal()]++;
    }

    ComparisonSummary summary(ReferenceKind kind, String reference) {
        Map<Input, Long> taken = new EnumMap<>(Input.class);
        for (Input input : Input.values()) {
            taken.put(input, inputs[input.ordinal()]);
        }
        return new ComparisonSummary(
                kind,
                reference,
                states,
                ptes,
                pageTableChecks,
                ramChecks,
                new ComparisonSummary.Devices(deviceReads, consoleBytes, diskSectors),
                taken);
    }

    void checked(CheckpointScope scope) {
        if (scope.isAllRam()) {
            ramChecks++;
        } else {
            pageTableChecks++;
        }
    }
}
