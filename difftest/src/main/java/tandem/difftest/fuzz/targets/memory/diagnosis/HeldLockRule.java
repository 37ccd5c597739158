package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;

/**
 * A kernel that stops because it holds a spinlock either forgot to release it, or called something that it may not call
 * with the lock held.
 */
record HeldLockRule(FailingRun run) {
    /** As in xv6's "sched locks". */
    private static final Pattern PANIC_ABOUT_LOCKS = Pattern.compile("\\b(spin)?locks?\\b");

    private static final String HELD_DURING_CALL = "A spinlock is held during this call, which makes the kernel stop.";
    private static final String STILL_HELD = "A spinlock is taken here, and is still held when the kernel stops.";

    Optional<Diagnosis> diagnosis() {
        return run.aftermath()
                .oldestHold()
                .filter(hold -> stoppedOverLock())
                .map(hold -> run.stackOf(run.locator().named(hold)))
                .flatMap(taking ->
                        run.stop().map(stop -> choose(taking, run.attribution().outsideLibrary(run.stackOf(stop)))));
    }

    private boolean stoppedOverLock() {
        Optional<KernelFault.Kind> report = run.aftermath().fault().map(KernelFault::kind);
        return report.equals(Optional.of(KernelFault.Kind.DEADLOCK))
                || PANIC_ABOUT_LOCKS.matcher(run.violation().subject()).find();
    }

    /** If the handout's code took the lock, the outermost changed line is the one that made the forbidden call. */
    private Diagnosis choose(List<CodeLocation> taking, List<CodeLocation> stopping) {
        Attribution attribution = run.attribution();
        if (attribution.changedCode(taking).isPresent()) {
            return run.requestedBy(taking, STILL_HELD);
        }
        Optional<CodeLocation> call =
                stopping.stream().filter(attribution::isChanged).reduce((inner, outer) -> outer);
        if (call.isPresent()) {
            return new Diagnosis(call.get(), HELD_DURING_CALL)
                    .withRelated("the lock was taken", attribution.requester(taking));
        }
        return isOneThread(taking, stopping)
                ? run.requestedBy(taking, STILL_HELD)
                : run.weak(attribution.requester(stopping), stopping, HELD_DURING_CALL);
    }

    /** The scheduler takes a process's lock on its behalf, and is not at fault for what the process then does. */
    private boolean isOneThread(List<CodeLocation> taking, List<CodeLocation> stopping) {
        Set<String> functions = taking.stream().map(CodeLocation::function).collect(Collectors.toSet());
        return stopping.stream()
                .map(CodeLocation::function)
                .anyMatch(function ->
                        functions.contains(function) && !run.attribution().isHelper(function));
    }
}
