package tandem.difftest.fuzz.targets.memory;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Result;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Work;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.trace.verdict.UndecidedException;

/** Runs programs from a snapshot, and gives the engine what the oracle made of them. */
final class MemoryRunner implements Runner<Program, MemoryFault> {
    /** One program in this many waits for a slow kernel to go through a huge heap. */
    private static final int PATIENCE_ODDS = 128;

    /** One short program in this many runs again for each of its allocations, with that one failing. */
    private static final int STARVING_ODDS = 16;

    private static final int SHORT_PROGRAM = 8;

    /** In instructions. */
    private static final long COSTLIEST_TO_REPEAT = 100_000_000;

    private final SnapshotRunner runner;
    private final UnaryOperator<MemoryFault> diagnoser;
    private BooleanSupplier isOver = () -> false;

    MemoryRunner(SnapshotRunner runner, UnaryOperator<MemoryFault> diagnoser) {
        this.runner = runner;
        this.diagnoser = diagnoser;
    }

    @Override
    public List<Result<MemoryFault>> explore(long number, List<Program> programs) {
        Program program = programs.get(0);
        InstructionBudget budget = number % PATIENCE_ODDS == 0 ? InstructionBudget.PATIENT : InstructionBudget.BRISK;
        RunResult run = runner.explore(program, budget);
        boolean starves = number % STARVING_ODDS == 1
                && program.length() <= SHORT_PROGRAM
                && runner.traits().tracksFrames()
                && reuseOf(run) == Work.Reuse.CORPUS_AND_LOCKSTEP
                && run.violations().isEmpty()
                && run.instructions() < COSTLIEST_TO_REPEAT;
        List<MemoryFault> faults = new ArrayList<>(faultsOf(run, budget));
        long instructions = run.instructions();
        for (RunResult starved : starves ? runner.failEachAllocation(program, budget) : List.<RunResult>of()) {
            // With a kalloc made to fail, QEMU can be asked only about what a process sees.
            faultsOf(starved, budget).stream().filter(MemoryFault::isVisible).forEach(faults::add);
            instructions += starved.instructions();
        }
        Map<String, Long> counts = Map.of(MemoryFormat.INSTRUCTIONS, instructions);
        Work work =
                new Work(run.instructions(), ProgramKind.of(program), counts, runner.edges(), List.of(), reuseOf(run));
        return List.of(resultOf(run, work, faults));
    }

    private static Work.Reuse reuseOf(RunResult run) {
        if (run.end() != RunResult.End.FINISHED) {
            return Work.Reuse.NOTHING;
        }
        return run.isScarce() ? Work.Reuse.CORPUS : Work.Reuse.CORPUS_AND_LOCKSTEP;
    }

    @Override
    public List<Result<MemoryFault>> rerun(MemoryFault original, List<Program> candidates) {
        return List.of(run(candidates.get(0), original.budget()));
    }

    @Override
    public Result<MemoryFault> replay(Program stored, Consumer<String> notes) {
        try {
            runner.requireSupportOf(stored);
        } catch (UndecidedException e) {
            return new Result.NotRun<>(e.reason());
        }
        return run(stored, InstructionBudget.PATIENT);
    }

    private Result<MemoryFault> run(Program program, InstructionBudget budget) {
        RunResult run = runner.run(program, budget);
        return resultOf(run, Work.of(run.instructions(), List.of(), Map.of()), faultsOf(run, budget));
    }

    private List<MemoryFault> faultsOf(RunResult run, InstructionBudget budget) {
        return run.violations().stream()
                .map(violation -> MemoryFault.of(run.program(), violation, runner.traits(), budget))
                .toList();
    }

    private static Result<MemoryFault> resultOf(RunResult run, Work work, List<MemoryFault> faults) {
        if (!faults.isEmpty()) {
            return new Result.Violated<>(work, faults);
        }
        return run.end() == RunResult.End.FINISHED
                ? new Result.Passed<>(work)
                : new Result.Unfinished<>(work, "the kernel goes through its huge heap page by page");
    }

    /** A trace that the deadline has cut off leads to a wrong guess. The next run then looks for the place again. */
    @Override
    public MemoryFault diagnose(MemoryFault fault) {
        MemoryFault placed = diagnoser.apply(fault);
        return isOver.getAsBoolean() && placed.place().filter(Diagnosis::isWeak).isPresent() ? fault : placed;
    }

    @Override
    public void stopWhen(BooleanSupplier condition) {
        isOver = condition;
        runner.stopWhen(condition);
    }
}
