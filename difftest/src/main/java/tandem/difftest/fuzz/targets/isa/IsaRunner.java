package tandem.difftest.fuzz.targets.isa;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import tandem.difftest.fuzz.engine.Result;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Work;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/** Runs programs in lockstep, as many to a QEMU as it can, up to the first that does not pass. */
record IsaRunner(BatchRunner batches, Distiller distiller) implements Runner<IsaProgram, IsaFault> {
    @Override
    public List<Result<IsaFault>> explore(long number, List<IsaProgram> programs) {
        return run(programs, List.of());
    }

    @Override
    public List<Result<IsaFault>> rerun(IsaFault original, List<IsaProgram> candidates) {
        return run(candidates, original.causes().subList(0, 1));
    }

    @Override
    public Result<IsaFault> replay(IsaProgram stored, Consumer<String> notes) {
        return run(List.of(stored), List.of()).get(0);
    }

    /** A fault that needs the programs before it in its batch is reported as it was seen. */
    @Override
    public IsaFault diagnose(IsaFault fault) {
        return rerun(fault, List.of(fault.program())).get(0).faults().stream()
                .findFirst()
                .orElse(fault);
    }

    private List<Result<IsaFault>> run(List<IsaProgram> programs, List<String> earlierCauses) {
        List<Result<IsaFault>> results = new ArrayList<>();
        do {
            results.addAll(runInOneQemu(programs.subList(results.size(), programs.size()), earlierCauses));
        } while (results.size() < programs.size() && results.get(results.size() - 1) instanceof Result.Passed);
        return results;
    }

    /** The work of the whole run is given with its last program. */
    private List<Result<IsaFault>> runInOneQemu(List<IsaProgram> programs, List<String> earlierCauses) {
        BatchRunner.Result run =
                batches.run(programs.stream().map(IsaProgram::snippets).toList());
        int last = Math.max(1, run.begun()) - 1;
        for (int i = 0; i < Math.min(last + 1, run.features().size()); i++) {
            distiller.offer(programs.get(i).snippets(), run.features().get(i).seen);
        }
        List<String> kinds = List.of(IsaTarget.KIND);
        List<Result<IsaFault>> results =
                new ArrayList<>(Collections.nCopies(last, new Result.Passed<>(Work.of(0, kinds, Map.of()))));
        Outcome outcome = run.outcome();
        Work work = Work.of(outcome.instructions(), kinds, IsaFormat.countsOf(outcome.instructions(), run.coverage()));
        if (outcome.ending() instanceof Ending.Diverged diverged) {
            List<String> causes = Stream.concat(earlierCauses.stream(), Stream.of(IsaFault.causeOf(diverged)))
                    .toList();
            IsaFault fault = new IsaFault(
                    programs.get(last),
                    causes,
                    diverged.divergence(),
                    batches.qemu().program());
            results.add(new Result.Violated<>(work, List.of(fault)));
        } else {
            results.add(
                    outcome.verdict() == Verdict.PASS
                            ? new Result.Passed<>(work)
                            : new Result.NotRun<>(outcome.headline()));
        }
        return results;
    }
}
