package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.Optional;
import java.util.function.UnaryOperator;
import tandem.difftest.fuzz.diagnosis.CallGraph;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.isa.Hex;

/** The rules that name an operation as a whole, because it returned the wrong result or left something undone. */
record OperationRules(FailingRun run) {
    /** mmap and munmap decide their results by themselves. */
    Optional<Diagnosis> wrongResult() {
        int index = run.violation().index();
        if (index == Violation.NO_OPERATION || run.kindAt(index).family() != OperationKind.Family.MAPPING) {
            return Optional.empty();
        }
        return code().of(index).map(step -> at(step, "This is the last test that was made before the wrong result."));
    }

    /** An munmap, exec or fork of a process with mappings, which shrinking has kept, must have left them wrong. */
    Optional<Diagnosis> earlierChangeOfMappings(int index) {
        return run.lastBefore(
                        index, kind -> kind == OperationKind.MUNMAP || kind == OperationKind.FORK || kind.isExec())
                .filter(change ->
                        run.lastBefore(change, OperationKind::needsMappings).isPresent())
                .flatMap(change -> code().lastUpdate(change)
                        .filter(store -> run.kindAt(change) == OperationKind.MUNMAP)
                        .or(() -> codeOf(change))
                        .map(step -> at(
                                step,
                                "The fault needs the earlier %s, so this code seems to leave the mapping wrong."
                                        .formatted(nameOf(change)))));
    }

    /** A function that frees a page table has stopped at a page that is still mapped. */
    Optional<Diagnosis> pageLeftMapped() {
        CallGraph graph = run.attribution().graph();
        return Optional.ofNullable(run.history().lastLeafRead)
                .filter(read -> !read.instruction().call().hasReturned)
                .filter(read ->
                        graph.isRecursive(graph.functionAt(read.instruction().call().entry)))
                .flatMap(read -> run.pages().mappingAt(read.location()))
                .flatMap(this::leftMapped);
    }

    /** Names the operation that should have removed this mapping. */
    private Optional<Diagnosis> leftMapped(RunHistory.PteChange mapping) {
        CodeLocation mapper = run.attribution().requester(run.stackOf(mapping.instruction()));
        String page = run.pages()
                .addressMappedAt(mapping.location())
                .map(address -> "The page at " + Hex.of(address))
                .orElse("A page");
        String fact = "%s, which %s mapped, was still mapped when its page table was freed."
                .formatted(page, mapper.function());
        if (!run.program().has(OperationKind::needsMappings)) {
            return Optional.of(run.requestedBy(mapping.instruction(), fact));
        }
        return undoneSince(
                        mapping.instruction().operation(),
                        name -> "%s %s let it stay, and should have unmapped it.".formatted(fact, name))
                .map(found -> found.withRelated("mapped", mapper));
    }

    /**
     * Names the last munmap or exec that followed this operation, or else exit.
     *
     * @param reason makes the reason from the operation's name
     */
    Optional<Diagnosis> undoneSince(int index, UnaryOperator<String> reason) {
        Optional<Integer> remover = run.lastBefore(
                        run.program().length(), kind -> kind == OperationKind.MUNMAP || kind.isExec())
                .filter(later -> later > index);
        String name = remover.map(this::nameOf).orElse("exit");
        return (remover.isPresent() ? codeOf(remover.get()) : code().ofExit())
                .map(step -> at(step, reason.apply(name)));
    }

    /** When no other rule has anything to say. */
    Optional<Diagnosis> failingOperation() {
        int index = run.violation().index();
        return (index == Violation.NO_OPERATION ? Optional.<TracedInstruction>empty() : code().of(index))
                .map(step -> guess(step, "This function does most of the work of the operation that fails."))
                .or(this::lastChangedCode);
    }

    Optional<Diagnosis> lastChangedCode() {
        return code().lastChangedCode()
                .map(step -> guess(step, "This is the last of your code that ran before the fault."));
    }

    private Optional<TracedInstruction> codeOf(int index) {
        return run.kindAt(index) == OperationKind.MUNMAP ? code().of(index) : code().ofForkOrExec(index);
    }

    private String nameOf(int index) {
        OperationKind kind = run.kindAt(index);
        return (kind.isExec() ? OperationKind.EXEC : kind).phrase();
    }

    private Diagnosis at(TracedInstruction step, String reason) {
        return new Diagnosis(run.locator().inKernel(step.pc()), reason);
    }

    private Diagnosis guess(TracedInstruction step, String reason) {
        return run.weak(run.locator().inKernel(step.pc()), run.stackOf(step), reason);
    }

    private OperationCode code() {
        return new OperationCode(run);
    }
}
