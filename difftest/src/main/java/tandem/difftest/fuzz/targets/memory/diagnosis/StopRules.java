package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.isa.Privilege;

/** The rules that start from a stack: that of a panic, a hang, a failed allocation or a report of the sanitizer. */
record StopRules(FailingRun run) {
    /** As in xv6's "sched locks". */
    private static final Pattern PANIC_ABOUT_LOCKS = Pattern.compile("\\b(spin)?locks?\\b");

    private static final String HELD_DURING_CALL = "A spinlock is held during this call, which makes the kernel stop.";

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

    /**
     * A kernel that stops because it holds a lock either forgot to release it, or called something that it may not call
     * with the lock held. In the second case the outermost changed line is the one that made that call.
     */
    Optional<Diagnosis> heldLock() {
        boolean isAboutLocks =
                PANIC_ABOUT_LOCKS.matcher(run.violation().subject()).find()
                        || run.aftermath()
                                .fault()
                                .filter(fault -> fault.kind() == KernelFault.Kind.DEADLOCK)
                                .isPresent();
        Optional<Backtrace> hold = run.aftermath().oldestHold().map(stack -> stack.named(run.locator()));
        if (!isAboutLocks || hold.isEmpty() || run.stop().isEmpty()) {
            return Optional.empty();
        }
        List<CodeLocation> taking = run.stackOf(hold.get());
        List<CodeLocation> stopping =
                attribution().outsideLibrary(run.stackOf(run.stop().get()));
        Optional<Diagnosis> call = stopping.stream()
                .filter(attribution()::isChanged)
                .reduce((inner, outer) -> outer)
                .filter(place -> changedCodeIn(hold.get()).isEmpty())
                .map(place -> new Diagnosis(place, HELD_DURING_CALL)
                        .withRelated("the lock was taken", attribution().requester(taking)));
        // The scheduler takes a process's lock on its behalf, and is not at fault for what the process then does.
        boolean isSameThread = taking.stream()
                .anyMatch(frame -> stopping.stream()
                        .anyMatch(other -> other.function().equals(frame.function())
                                && !attribution().isHelper(other.function())));
        if (call.isPresent() || isSameThread || changedCodeIn(hold.get()).isPresent()) {
            return call.or(() -> Optional.of(
                    run.requestedBy(taking, "A spinlock is taken here, and is still held when the kernel stops.")));
        }
        return Optional.of(run.weak(attribution().requester(stopping), stopping, HELD_DURING_CALL));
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
