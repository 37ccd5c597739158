package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.guest.MappingCalls;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.difftest.trace.verdict.CodeLocation;

/** Finds the kernel's code for an operation, among all that ran in its system calls and faults. */
record OperationCode(FailingRun run) {
    /** xv6 names the handler of each system call in this way. */
    private static final String HANDLER_PREFIX = "sys_";

    /** A branch or a call that ran. */
    private record Step(TracedInstruction instruction, CodeLocation place, Kind kind) {}

    private enum Kind {
        CALL,
        /** A wrapper has only these: it fetches arguments and passes them on. */
        TEST_OF_RESULT,
        OWN_TEST
    }

    /** An operation makes other calls besides the one that it is named for, such as opening the file to map. */
    Optional<TracedInstruction> of(int index) {
        OperationKind kind = run.kindAt(index);
        List<Call> entries = run.history().entriesOf(index);
        List<Call> own = numberOf(kind)
                .flatMap(number -> last(entries, number))
                .map(List::of)
                .orElse(entries);
        return mainChangedStep(withCallees(own)).or(() -> mainStep(withCallees(own), place -> true));
    }

    /** Where changed code last wrote to a variable in this operation, as munmap does to its record of a mapping. */
    Optional<TracedInstruction> lastUpdate(int index) {
        return run.history().variableStores.getOrDefault(index, Map.of()).values().stream()
                .filter(store -> isOutsideHelpers(run.locator().inKernel(store.pc()))
                        && run.attribution().isChanged(store.pc()))
                .max(Comparator.comparingLong(TracedInstruction::time));
    }

    /** For a fork or an exec that left something undone: what the student has added to it, or else where it ends. */
    Optional<TracedInstruction> ofForkOrExec(int index) {
        return numberOf(run.kindAt(index))
                .flatMap(number -> last(run.history().entriesOf(index), number))
                .flatMap(this::bodyOf)
                .flatMap(body -> mainChangedStep(withAddedCallees(body)).or(() -> ending(body)));
    }

    /** Of the last process that exited. Some kernels leave its memory for the parent's wait to free. */
    Optional<TracedInstruction> ofExit() {
        List<Call> entries = run.history().entries();
        return last(entries, SystemCalls.EXIT).flatMap(exit -> {
            List<Call> unfinished = entries.stream()
                    .skip(entries.indexOf(exit))
                    .filter(entry -> !entry.hasReturned)
                    .toList();
            return mainChangedStep(withCallees(unfinished))
                    .or(() -> bodyOf(exit).flatMap(OperationCode::beginning));
        });
    }

    /** The changed code that ran in the last system call or fault that ran any. */
    Optional<TracedInstruction> lastChangedCode() {
        List<Call> entries = new ArrayList<>(run.history().entries());
        Collections.reverse(entries);
        return entries.stream()
                .flatMap(entry -> mainChangedStep(entry.withCallees().toList()).stream())
                .findFirst();
    }

    private Optional<Integer> numberOf(OperationKind kind) {
        Optional<MappingCalls> calls = run.runner().traits().calls();
        return switch (kind) {
            case MMAP, MMAP_MANY -> calls.map(MappingCalls::mmap);
            case MUNMAP -> calls.map(MappingCalls::munmap);
            case FORK -> Optional.of(SystemCalls.FORK);
            case SBRK, BRK, EAGER_BRK -> Optional.of(SystemCalls.SBRK);
            default -> kind.isExec() ? Optional.of(SystemCalls.EXEC) : Optional.empty();
        };
    }

    private static Optional<Call> last(List<Call> entries, int number) {
        return entries.stream().filter(entry -> entry.isSystemCall(number)).reduce((earlier, later) -> later);
    }

    private static List<Call> withCallees(List<Call> entries) {
        return entries.stream().flatMap(Call::withCallees).toList();
    }

    /** The call, and everything that it calls from changed lines. */
    private List<Call> withAddedCallees(Call call) {
        Stream<Call> added = call.steps.stream()
                .filter(step -> run.attribution().isChanged(step.pc()))
                .map(Call.Step::callee)
                .filter(Objects::nonNull);
        return Stream.concat(Stream.of(call), added.flatMap(Call::withCallees)).toList();
    }

    private Optional<TracedInstruction> mainChangedStep(List<Call> calls) {
        return mainStep(calls, run.attribution()::isChanged);
    }

    /**
     * The last test of the function that made the most different tests of its own. Helpers do not count, and a function
     * that calls nothing comes last, since it usually only looks something up.
     */
    private Optional<TracedInstruction> mainStep(List<Call> calls, Predicate<CodeLocation> counts) {
        return distinctSteps(calls).stream()
                .filter(step -> counts.test(step.place) && isOutsideHelpers(step.place))
                .collect(Collectors.groupingBy(step -> step.place.function(), LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .max(Comparator.comparing((List<Step> steps) -> count(steps, Kind.CALL) > 0)
                        .thenComparingLong(steps -> count(steps, Kind.OWN_TEST)))
                .flatMap(steps -> steps.stream()
                        .reduce((earlier, later) ->
                                later.kind == Kind.CALL && earlier.kind != Kind.CALL ? earlier : later))
                .map(Step::instruction);
    }

    private boolean isOutsideHelpers(CodeLocation place) {
        return !run.attribution().isHelper(place.function())
                && !run.attribution().graph().isLibrary(place);
    }

    private static long count(List<Step> steps, Kind kind) {
        return steps.stream().filter(step -> step.kind == kind).count();
    }

    /** The last execution of each, function by function. */
    private Collection<Step> distinctSteps(List<Call> calls) {
        Map<Long, Step> steps = new LinkedHashMap<>();
        for (Call call : calls) {
            boolean followsCall = false;
            for (Call.Step step : call.steps) {
                Kind kind = step.callee() != null ? Kind.CALL : followsCall ? Kind.TEST_OF_RESULT : Kind.OWN_TEST;
                Step earlier = steps.remove(step.pc());
                CodeLocation place = earlier == null ? run.locator().inKernel(step.pc()) : earlier.place;
                steps.put(step.pc(), new Step(TracedInstruction.at(step.pc(), call), place, kind));
                followsCall = step.callee() != null && step.callee().isRead;
            }
        }
        return steps.values();
    }

    private static Optional<TracedInstruction> beginning(Call body) {
        return body.steps.stream().findFirst().map(step -> TracedInstruction.at(step.pc(), body));
    }

    /** The last call that changes a page, which in exec is the one that frees the old page table. */
    private static Optional<TracedInstruction> ending(Call body) {
        return body.steps.stream()
                .filter(step -> step.callee() != null && (step.callee().writesPages || !step.callee().hasReturned))
                .reduce((earlier, later) -> later)
                .map(step -> TracedInstruction.at(step.pc(), body));
    }

    /** The function to which a system call's handler leaves most of the work, such as exec for sys_exec. */
    private Optional<Call> bodyOf(Call entry) {
        return entry.withCallees()
                .filter(call -> call.trap == null
                        && run.attribution().graph().functionAt(call.entry).startsWith(HANDLER_PREFIX))
                .findFirst()
                .flatMap(handler -> handler.steps.stream()
                        .map(Call.Step::callee)
                        .filter(Objects::nonNull)
                        .max(Comparator.comparing((Call callee) -> !callee.hasReturned)
                                .thenComparingLong(Call::weight)));
    }
}
