package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.isa.Privilege;

/** The rules that start from a stack: that of a panic, a hang, a failed allocation or a report of the sanitizer. */
record StopRules(FailingRun run) {
    Optional<Diagnosis> failedAllocation() {
        return Optional.ofNullable(run.history().failedAllocation)
                .map(call -> run.requestedBy(call, "kalloc returned 0 during this call, and the fault needs that."));
    }

    /** Of the sanitizer's stacks, the first that has changed code is the one to read. */
    Optional<Diagnosis> sanitizer() {
        return run.aftermath().fault().map(fault -> {
            List<KernelFault.Stack> stacks = fault.stacks().stream()
                    .filter(stack -> stack.backtrace().privilege() != Privilege.USER)
                    .toList();
            KernelFault.Stack chosen = stacks.stream()
                    .filter(stack -> changedCodeIn(stack.backtrace()).isPresent())
                    .findFirst()
                    .orElse(fault.stacks().get(0));
            List<CodeLocation> stack = run.stackOf(chosen.backtrace());
            String reason = "The sanitizer reports %s: %s This is the place marked \"%s\"."
                    .formatted(fault.kind(), fault.summary(), chosen.role());
            Diagnosis found = run.at(placeIn(stack, fault), stack, reason);
            for (KernelFault.Stack other : stacks) {
                if (!other.equals(chosen)) {
                    found = found.withRelated(other.role(), attribution().performer(run.stackOf(other.backtrace())));
                }
            }
            return found;
        });
    }

    private CodeLocation placeIn(List<CodeLocation> stack, KernelFault fault) {
        return switch (fault.kind()) {
            case STACK_OVERFLOW, DIRTY_PAGE ->
                attribution().performer(attribution().outsideLibrary(stack));
            default -> attribution().requester(stack);
        };
    }

    /** Where the kernel trapped, or else what led it to panic or to stand still. */
    Optional<Diagnosis> stop() {
        return run.stop().map(stop -> {
            List<CodeLocation> trapped = trappedStack(stop);
            if (!trapped.isEmpty()) {
                return run.at(attribution().performer(trapped), trapped, "The kernel itself takes a fault here.");
            }
            return run.requestedBy(
                    run.stackOf(stop),
                    "This line leads to the %s.".formatted(run.violation().symptom()));
        });
    }

    /**
     * Whether a helper panicked over what it was asked to do, in the failing operation. A test that let the request
     * through is then a better place than the call.
     */
    boolean isMisuseOfHelper() {
        return run.history().failedAllocation == null
                && run.failingEntries().stream().anyMatch(entry -> !entry.hasReturned)
                && run.stop()
                        .filter(stop -> trappedStack(stop).isEmpty())
                        .map(stop ->
                                attribution().outsideLibrary(run.stackOf(stop)).get(0))
                        .filter(place -> attribution().isHelper(place.function())
                                && !attribution().isChanged(place))
                        .isPresent();
    }

    /** The stack of the instruction at which the kernel took an exception. Empty if it took none. */
    private static List<CodeLocation> trappedStack(Backtrace stop) {
        return stop.frames().stream()
                .dropWhile(frame ->
                        frame.trap().filter(trap -> !trap.isInterrupt()).isEmpty())
                .map(Backtrace.Frame::place)
                .toList();
    }

    private Optional<CodeLocation> changedCodeIn(Backtrace backtrace) {
        return attribution().changedCode(run.stackOf(backtrace));
    }

    private Attribution attribution() {
        return run.attribution();
    }
}
