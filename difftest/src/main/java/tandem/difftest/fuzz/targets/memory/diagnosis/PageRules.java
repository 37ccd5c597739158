package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.isa.Pte;

/** The rules that ask who wrote a page table entry, a page or a mapped file. */
record PageRules(FailingRun run) {
    Optional<Diagnosis> lastMapping() {
        return run.pages()
                .lastMapping(run.violation().address())
                .map(store -> run.requestedBy(store, "The page's PTE was last written here."));
    }

    /** An access that should fault, and does not, was allowed by whoever mapped the page before it. */
    Optional<Diagnosis> earlierMapping() {
        return run.pages()
                .mappingBefore(run.violation().address(), run.violation().index())
                .map(store -> run.requestedBy(store, "The page's PTE was written here, before the access."));
    }

    /** Whether the page was mapped before the trace began, and has been ever since. */
    boolean isInherited() {
        return run.pages().changesFor(run.violation().address()).stream()
                .allMatch(change -> Pte.isValid(change.before()));
    }

    /** For a frame that has too many owners or too few, whichever process's PTE it was that changed. */
    Optional<Diagnosis> changedCodeOnFrame() {
        long frame = run.pages().frameAt(run.violation().address());
        return lastByChangedCode(run.pages().changesOfFrames(each -> each == frame))
                .map(store -> run.requestedBy(store, "This is the last of your code that wrote a PTE for that frame."));
    }

    Optional<Diagnosis> overwriting() {
        return run.pages()
                .overwriting(run.violation().address(), Long.BYTES)
                .map(store -> run.performedBy(store, "Those bytes were last written here."));
    }

    Optional<Diagnosis> leak() {
        Set<Long> lost = run.aftermath().lostFrames();
        PageEvidence pages = run.pages();
        Optional<TracedInstruction> unmapping = run.violation().subject().equals(Violation.OF_SUPERPAGES)
                ? pages.splitting()
                : pages.unmapping(lost::contains);
        Optional<Diagnosis> loss = unmapping.isEmpty()
                ? pages.mapping(change -> lost.contains(Pte.address(change.after())))
                        .flatMap(new OperationRules(run)::leftMapped)
                : lastByChangedCode(pages.changesOfFrames(lost::contains))
                        .filter(store -> !run.isByChangedCode(unmapping.get()))
                        .map(store -> run.requestedBy(
                                store,
                                "This is the last of your code that wrote a PTE for a frame that was never freed."))
                        .or(() -> unmapping.map(
                                store -> run.requestedBy(store, "The page is unmapped here, and is not freed.")));
        return loss.map(this::withAllocation)
                .or(() -> allocation()
                        .map(stack -> run.requestedBy(stack, "The page that is never freed is allocated here.")));
    }

    Diagnosis withAllocation(Diagnosis found) {
        return allocation()
                .map(stack -> found.withRelated("allocated", run.attribution().requester(stack)))
                .orElse(found);
    }

    private Optional<List<CodeLocation>> allocation() {
        return run.aftermath().allocation().map(stack -> run.stackOf(stack.named(run.locator())));
    }

    /** A mapped file is wrong because a page was copied to it wrongly, or was not copied at all. */
    Optional<Diagnosis> writeBack() {
        List<Operation> all = run.program().flattened();
        Set<Long> frames = run.pages()
                .framesMappedIn(index -> index >= 0 && all.get(index).at().isInMapping());
        OperationRules operations = new OperationRules(run);
        Optional<TracedInstruction> copy = run.pages().reading(frames);
        if (copy.isPresent()) {
            return run.lastBefore(copy.get().operation(), kind -> kind == OperationKind.MUNMAP)
                    .flatMap(unmap -> operations.earlierChangeOfMappings(unmap + 1))
                    .or(() -> copy.map(load -> run.requestedBy(load, "The page is copied to the file here.")));
        }
        int lastWrite = run.lastBefore(all.size(), OperationKind::writes).orElse(0);
        return writeByKernel(frames)
                .or(this::failedCopy)
                .or(() -> run.pages()
                        .unmapping(frames::contains)
                        .filter(run::isByChangedCode)
                        .map(store -> run.requestedBy(store, "The page is unmapped here, and is not written back.")))
                .or(() -> operations.undoneSince(lastWrite, "%s should have written the page back, and did not."));
    }

    /** The hardware marks a page as dirty only when the process itself stores to it. */
    private Optional<Diagnosis> writeByKernel(Set<Long> frames) {
        return run.history()
                .lastStoreIn(frames)
                .filter(store ->
                        store.operation() >= 0 && run.kindAt(store.operation()).family() == OperationKind.Family.BUFFER)
                .map(store ->
                        run.performedBy(store, "The kernel writes to the page here, and it is not written back."));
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

    private Optional<TracedInstruction> lastByChangedCode(List<TracedInstruction> instructions) {
        return instructions.stream().filter(run::isByChangedCode).reduce((earlier, later) -> later);
    }
}
