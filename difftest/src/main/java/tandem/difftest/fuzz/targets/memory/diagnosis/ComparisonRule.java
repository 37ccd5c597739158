package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.Optional;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;

/**
 * Compares the failing run with that of a similar program which passes, and names the branch that decides between them.
 * It runs other programs, so rules that read the machine's page tables must come before it.
 */
record ComparisonRule(FailingRun run) {
    private static final int MOST_PROGRAMS = 10;

    Optional<Diagnosis> diagnosis() {
        int index = run.violation().index();
        return index == Violation.NO_OPERATION
                ? Optional.empty()
                : SimilarProgram.allLike(run.program(), index).stream()
                        .limit(MOST_PROGRAMS)
                        .filter(this::passes)
                        .flatMap(similar -> compareWith(similar).stream())
                        .findFirst();
    }

    private boolean passes(SimilarProgram similar) {
        return run.runner()
                .run(similar.program(), InstructionBudget.BRISK)
                .violations()
                .isEmpty();
    }

    private Optional<Diagnosis> compareWith(SimilarProgram similar) {
        RunHistory passing = new RunHistory(run.locator(), similar.index());
        run.runner()
                .trace(similar.program(), passing.tracer(), passing::told, seen -> passing.isFull() || !seen.isEmpty());
        Symptom symptom = run.violation().symptom();
        return DecidingBranch.of(
                        run.failingEntries(),
                        passing.entriesOf(similar.index()),
                        symptom == Symptom.HANG,
                        run.attribution())
                .map(branch -> new Diagnosis(run.locator().inKernel(branch.pc()), reason(branch, similar))
                        .withCause(symptom.toString()));
    }

    private String reason(DecidingBranch branch, SimilarProgram similar) {
        String lookup = branch.lookup()
                .map(call -> "%s returned %s here. "
                        .formatted(
                                run.attribution().graph().functionAt(call.entry), call.result == 0 ? "0" : "a pointer"))
                .orElse("");
        return lookup + similar.difference() + ", this test goes the other way and the kernel does the right thing.";
    }
}
