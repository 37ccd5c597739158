package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.isa.Pte;

/** The rules that ask who wrote a page table entry or a page. */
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
        return run.pages()
                .unmapping(run.aftermath().lostFrames()::contains)
                .map(this::lossAt)
                .map(this::withAllocation)
                .or(() -> allocation()
                        .map(stack -> run.requestedBy(stack, "The page that is never freed is allocated here.")));
    }

    /** If the handout's code unmapped the page last, an earlier owner may have left its reference count too high. */
    private Diagnosis lossAt(TracedInstruction unmapping) {
        return lastByChangedCode(run.pages().changesOfFrames(run.aftermath().lostFrames()::contains))
                .filter(store -> !run.isByChangedCode(unmapping))
                .map(store ->
                        run.requestedBy(store, "This is the last of your code that wrote a PTE for the lost page."))
                .orElseGet(() -> run.requestedBy(unmapping, "The page is unmapped here, and is not freed."));
    }

    Diagnosis withAllocation(Diagnosis found) {
        return allocation()
                .map(stack -> found.withRelated("allocated", run.attribution().requester(stack)))
                .orElse(found);
    }

    private Optional<List<CodeLocation>> allocation() {
        return run.aftermath()
                .allocation()
                .map(stack -> run.stackOf(run.locator().named(stack)));
    }

    private Optional<TracedInstruction> lastByChangedCode(List<TracedInstruction> instructions) {
        return instructions.stream().filter(run::isByChangedCode).reduce((earlier, later) -> later);
    }
}
