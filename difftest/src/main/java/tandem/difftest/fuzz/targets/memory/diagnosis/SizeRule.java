package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.oracle.Circumstance;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;

/** Whatever needs an absurd break begins where sbrk sets the process's size, or cuts it to 32 bits. */
record SizeRule(FailingRun run) {
    private static final List<Circumstance> ABSURD_BREAKS = List.of(
            Circumstance.BELOW_ZERO, Circumstance.PAST_TRAPFRAME, Circumstance.PAST_2_GIB, Circumstance.COLLISION);

    static boolean concerns(Violation violation) {
        Symptom symptom = violation.symptom();
        return symptom == Symptom.WRONG_BREAK
                || symptom == Symptom.TRUNCATED_BREAK
                || symptom == Symptom.SBRK_REFUSED
                || ABSURD_BREAKS.stream().anyMatch(violation::isIn);
    }

    /** Findings that need the same kind of break are one bug, whatever then comes of it. */
    Optional<Diagnosis> diagnosis() {
        String cause = ABSURD_BREAKS.stream()
                .filter(run.violation()::isIn)
                .findFirst()
                .map(Circumstance::toString)
                .orElse("");
        Optional<TracedInstruction> read = run.history().sizeReads.stream().reduce((earlier, later) -> later);
        return lastChange(read)
                .map(change -> at(change, "sbrk sets the size of the process here." + advice()))
                .or(() -> read.map(load -> at(load, "sbrk reads the size of the process here." + advice())))
                .map(diagnosis -> diagnosis.withCause(cause));
    }

    private String advice() {
        if (run.violation().symptom() == Symptom.TRUNCATED_BREAK) {
            return " The result lost its upper 32 bits, so check whether it passes through an int.";
        } else if (run.violation().isIn(Circumstance.PAST_TRAPFRAME)) {
            return " It let the heap grow past the trapframe, where it should have returned -1.";
        }
        return run.violation().isIn(Circumstance.BELOW_ZERO) ? " It should not let the size go below zero." : "";
    }

    private Optional<TracedInstruction> lastChange(Optional<TracedInstruction> read) {
        boolean isTooHigh = run.violation().isIn(Circumstance.PAST_TRAPFRAME);
        long readTime = read.map(TracedInstruction::time).orElse(0L);
        return run.history().sizeChanges.stream()
                .filter(change ->
                        isTooHigh ? change.grows() : change.instruction().time() > readTime)
                .filter(change -> run.violation().symptom() != Symptom.TRUNCATED_BREAK)
                .map(RunHistory.SizeChange::instruction)
                .reduce((earlier, later) -> later);
    }

    private Diagnosis at(TracedInstruction access, String reason) {
        return new Diagnosis(run.attribution().performer(run.stackOf(access)), reason);
    }
}
