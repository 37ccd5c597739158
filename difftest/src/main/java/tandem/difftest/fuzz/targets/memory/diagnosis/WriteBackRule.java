package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;

/** A mapped file is wrong because a page was copied to it wrongly, or was not copied at all. */
record WriteBackRule(FailingRun run) {
    Optional<Diagnosis> diagnosis() {
        List<Operation> all = run.program().flattened();
        Set<Long> frames = run.pages()
                .framesMappedIn(index -> index >= 0 && all.get(index).at().isInMapping());
        return run.pages()
                .reading(frames)
                .map(this::wrongCopy)
                .or(this::failedCopy)
                .or(() -> noCopy(frames));
    }

    private Diagnosis wrongCopy(TracedInstruction load) {
        return run.lastBefore(load.operation(), kind -> kind == OperationKind.MUNMAP)
                .flatMap(unmap -> new OperationRules(run).earlierChangeOfMappings(unmap + 1))
                .orElseGet(() -> run.requestedBy(load, "The page is copied to the file here."));
    }

    /** The innermost call that failed beneath changed code, in a run that never got to copy the page. */
    private Optional<Diagnosis> failedCopy() {
        return run.history().entries().stream()
                .filter(entry -> !entry.isFault())
                .flatMap(Call::withCallees)
                .filter(call -> call.hasReturned && (int) call.result == -1 && call.isResultUsed())
                .flatMap(call -> Stream.ofNullable(call.caller).map(caller -> TracedInstruction.at(call.site, caller)))
                .filter(run::isByChangedCode)
                .reduce((outer, inner) -> inner)
                .map(call ->
                        run.requestedBy(call, "Something in this call returned -1, and the page is not written back."));
    }

    private Optional<Diagnosis> noCopy(Set<Long> frames) {
        int lastWrite =
                run.lastBefore(run.program().length(), OperationKind::writes).orElse(0);
        return run.pages()
                .unmapping(frames::contains)
                .filter(run::isByChangedCode)
                .map(store -> run.requestedBy(store, "The page is unmapped here, and is not written back."))
                .or(() -> new OperationRules(run)
                        .undoneSince(lastWrite, name -> name + " should have written the page back, and did not."));
    }
}
