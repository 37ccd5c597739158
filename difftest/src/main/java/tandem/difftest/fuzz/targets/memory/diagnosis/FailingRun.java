package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.isa.Privilege;

/** A traced run of a program up to its violation, which is what the rules of a diagnosis read. */
record FailingRun(
        SnapshotRunner runner,
        Attribution attribution,
        Program program,
        Violation violation,
        RunHistory history,
        SnapshotRunner.Aftermath aftermath) {
    private static final int MANY_FAULTS = 50;

    /** Leaves the runner's machine at the violation. */
    static FailingRun trace(SnapshotRunner runner, Attribution attribution, Program program, Violation violation) {
        RunHistory history = new RunHistory(runner.locator(), violation.index());
        SnapshotRunner.Aftermath aftermath = runner.trace(
                program,
                history.tracer(),
                history::told,
                seen -> seen.stream().anyMatch(violation::isLike)
                        || (history.isFull() && SizeRule.concerns(violation)));
        return new FailingRun(runner, attribution, program, violation, history, aftermath);
    }

    CodeLocator locator() {
        return runner.locator();
    }

    PageEvidence pages() {
        return new PageEvidence(history, locator().machine().ram());
    }

    OperationKind kindAt(int index) {
        return program.flattened().get(index).kind();
    }

    /** The system calls and faults of the operation at which the violation showed. */
    List<Call> failingEntries() {
        return history.entriesOf(violation.index());
    }

    /** Whether one fault came back again and again, so that it means nothing where the kernel happens to stand. */
    boolean faultsForEver() {
        return failingEntries().stream()
                        .filter(entry -> entry.isFault() && entry.hasReturned)
                        .count()
                >= MANY_FAULTS;
    }

    /** The index of the last operation before this one whose kind is wanted. */
    Optional<Integer> lastBefore(int index, Predicate<OperationKind> isWanted) {
        return IntStream.range(0, index)
                .filter(each -> isWanted.test(kindAt(each)))
                .boxed()
                .reduce((earlier, later) -> later);
    }

    /** Where the kernel stopped, if it panicked or hangs. */
    Optional<Backtrace> stop() {
        return aftermath
                .stop()
                .filter(stop -> stop.privilege() != Privilege.USER)
                .map(Backtrace::inKernel);
    }

    /** A backtrace has each call by the address that it returns to, and a stack has the call's own. */
    List<CodeLocation> stackOf(Backtrace backtrace) {
        List<Backtrace.Frame> frames = backtrace.inKernel().frames();
        return IntStream.range(0, frames.size())
                .mapToObj(depth -> depth == 0 || frames.get(depth).trap().isPresent()
                        ? frames.get(depth).place()
                        : locator()
                                .inKernel(locator()
                                        .code()
                                        .callBefore(frames.get(depth).place().pc())))
                .toList();
    }

    List<CodeLocation> stackOf(TracedInstruction instruction) {
        return instruction.stack(locator());
    }

    /** A helper that was changed a little does not count, since everything goes through it. */
    boolean isByChangedCode(TracedInstruction instruction) {
        return attribution
                .changedCode(stackOf(instruction))
                .filter(place -> !attribution.isHelper(place.function()))
                .isPresent();
    }

    Diagnosis performedBy(TracedInstruction instruction, String reason) {
        List<CodeLocation> stack = stackOf(instruction);
        return at(attribution.performer(stack), stack, reason);
    }

    Diagnosis requestedBy(TracedInstruction instruction, String reason) {
        return requestedBy(stackOf(instruction), reason);
    }

    Diagnosis requestedBy(List<CodeLocation> stack, String reason) {
        return at(attribution.requester(stack), stack, reason);
    }

    /** Code that is as it was in the handout is more likely to suffer from a bug than to have one. */
    Diagnosis at(CodeLocation place, List<CodeLocation> stack, String reason) {
        return attribution.knowsChanges() && !attribution.isInChangedFunction(place)
                ? weak(place, stack, "%s You have not changed %s.".formatted(reason, place.function()))
                : new Diagnosis(place, reason);
    }

    Diagnosis weak(CodeLocation place, List<CodeLocation> stack, String reason) {
        return new Diagnosis(place, reason)
                .asWeak(stack.stream()
                        .dropWhile(frame -> frame.pc() != place.pc())
                        .skip(1)
                        .toList());
    }
}
