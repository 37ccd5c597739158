package tandem.difftest.fuzz.targets.memory.finding;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import net.jqwik.api.facades.ShrinkingSupportFacade;
import net.jqwik.api.lifecycle.TryExecutionResult;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ShrinkableProgram;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;

/** Has jqwik shrink a program for as long as it shows the same fault. Call it in a jqwik session. */
public final class Shrinker {
    /** In instructions, so that a campaign shrinks the same way however busy its machine is. */
    private static final long BUDGET = 1_000_000_000;

    private final SnapshotRunner runner;
    private final InstructionBudget budget;
    private final Violation original;
    private final Map<Program, Optional<Violation>> tried = new HashMap<>();
    private final AssertionError failure = new AssertionError("the program shows the fault");
    private long spent;

    private Shrinker(SnapshotRunner runner, InstructionBudget budget, Violation original) {
        this.runner = runner;
        this.budget = budget;
        this.original = original;
    }

    public static Finding shrink(
            SnapshotRunner runner, InstructionBudget budget, Program program, Violation violation, double foundAfter) {
        Shrinker shrinker = new Shrinker(runner, budget, violation);
        shrinker.tried.put(program, Optional.of(violation));
        Program smallest = ShrinkingSupportFacade.implementation.shrink(
                new ShrinkableProgram(program), shrinker::attempt, shrinker.failure);
        return Finding.of(smallest, shrinker.violationOf(smallest).orElseThrow(), runner.traits(), foundAfter);
    }

    private TryExecutionResult attempt(Program candidate) {
        return violationOf(candidate).isPresent()
                ? TryExecutionResult.falsified(failure)
                : TryExecutionResult.satisfied();
    }

    /** A candidate may lose circumstances and not gain them, so that shrinking does not slip to another fault. */
    private Optional<Violation> violationOf(Program candidate) {
        return tried.computeIfAbsent(candidate, program -> {
            if (spent > BUDGET) {
                return Optional.empty();
            }
            RunResult run = runner.run(program, budget);
            spent += run.instructions();
            return run.violations().stream()
                    .filter(seen -> seen.isLike(original) && seen.explains(original))
                    .findFirst();
        });
    }
}
