package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.oracle.Circumstance;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.trace.verdict.CodeLocation;

/** For each kind of symptom, the rules that lead to its cause. The first rule that finds a place wins. */
public final class Diagnoser {
    private final FailingRun run;
    private final Violation violation;
    private final StopRules stops;
    private final PageRules pages;
    private final OperationRules operations;
    private final ComparisonRule comparison;

    private Diagnoser(FailingRun run) {
        this.run = run;
        this.violation = run.violation();
        this.stops = new StopRules(run);
        this.pages = new PageRules(run);
        this.operations = new OperationRules(run);
        this.comparison = new ComparisonRule(run);
    }

    /** Empty for a fault that is not the kernel's, or where nothing points anywhere. */
    public static Optional<Diagnosis> of(
            SnapshotRunner runner, Attribution attribution, Program program, Violation violation) {
        return violation.symptom() == Symptom.DIVERGENCE
                ? Optional.empty()
                : new Diagnoser(FailingRun.trace(runner, attribution, program, violation)).diagnose();
    }

    private Optional<Diagnosis> diagnose() {
        if (SizeRule.concerns(violation)) {
            return new SizeRule(run).diagnosis().or(stops::stop);
        }
        Optional<Diagnosis> found = switch (violation.symptom()) {
            case PANIC -> panic();
            case HANG -> hang();
            case LEAK ->
                stops.failedAllocation()
                        .map(pages::withAllocation)
                        .or(pages::leak)
                        .or(this::inChild);
            case FREED_FRAME ->
                stops.failedAllocation()
                        .or(pages::changedCodeOnFrame)
                        .or(stops::sanitizer)
                        .or(pages::lastMapping);
            case SHARED_FRAME -> pages.changedCodeOnFrame().or(pages::lastMapping);
            case MAPPED_UNTOUCHED, MAPPED_ABOVE_BREAK, UNMAPPED_TOUCHED, WRONG_PERMISSIONS -> pages.lastMapping();
            case WRONG_DATA ->
                sanitizer()
                        .or(this::earlierChangeOfMappings)
                        .or(pages::overwriting)
                        .or(pages::lastMapping);
            case SURVIVED -> earlierChangeOfMappings().or(pages::earlierMapping).or(this::inheritedPage);
            case WRONG_FILE, FILE_GREW -> new WriteBackRule(run).diagnosis();
            case KILLED, CALL_FAILED, WRONG_ADDRESS -> earlierChangeOfMappings().or(operations::wrongResult);
            case CALL_ACCEPTED, FULL_COUNT, DATA_LOST ->
                operations.wrongResult().or(this::ignoredFailure);
            default -> stops.sanitizer();
        };
        return found.or(comparison::diagnosis).or(stops::failedAllocation).or(operations::failingOperation);
    }

    private Optional<Diagnosis> panic() {
        return new HeldLockRule(run)
                .diagnosis()
                .or(this::sanitizer)
                .or(this::pageLeftMapped)
                .or(this::missingTest)
                .or(this::stop);
    }

    private Optional<Diagnosis> hang() {
        return new HeldLockRule(run)
                .diagnosis()
                .or(this::sanitizer)
                .or(this::pageLeftMapped)
                .or(stops::failedAllocation)
                .or(comparison::diagnosis)
                .or(() -> run.faultsForEver() ? Optional.empty() : stop());
    }

    /** What the sanitizer sees after a failed allocation comes of handling that failure badly. */
    private Optional<Diagnosis> sanitizer() {
        return stops.sanitizer().map(found -> stops.failedAllocation().orElse(found));
    }

    private Optional<Diagnosis> pageLeftMapped() {
        return operations.pageLeftMapped().map(found -> stops.failedAllocation().orElse(found));
    }

    /** The address of an access to a mapping is good, so no test of it is missing. */
    private Optional<Diagnosis> missingTest() {
        return stops.isMisuseOfHelper() && !violation.isIn(Circumstance.IN_MAPPING)
                ? comparison.diagnosis().filter(found -> isLikelyPlace(found.place()))
                : Optional.empty();
    }

    private boolean isLikelyPlace(CodeLocation place) {
        Attribution attribution = run.attribution();
        return attribution.knowsChanges() ? attribution.isChanged(place) : !attribution.isHelper(place.function());
    }

    /** With nothing of the student's on the stack, the harm was done earlier. */
    private Optional<Diagnosis> stop() {
        return stops.stop()
                .map(found -> found.isWeak() && run.history().failedAllocation == null
                        ? operations.lastChangedCode().orElse(found)
                        : found);
    }

    private Optional<Diagnosis> earlierChangeOfMappings() {
        return operations.earlierChangeOfMappings(violation.index());
    }

    /** A page of the program itself got its bits from the fork that made the process. */
    private Optional<Diagnosis> inheritedPage() {
        Optional<Diagnosis> own = pages.lastMapping();
        return pages.isInherited() ? inChild().or(() -> own) : own;
    }

    /** The trace begins after the process was made. When the program runs in a child, the fork is part of it. */
    private Optional<Diagnosis> inChild() {
        Program program = run.program();
        Program forked = Program.of(Operation.fork(program.operations(), List.of()));
        boolean isForked = program.operations().size() == 1 && run.kindAt(0) == OperationKind.FORK;
        return isForked || !forked.isWellFormed()
                ? Optional.empty()
                : run.runner().run(forked, InstructionBudget.BRISK).violations().stream()
                        .filter(violation::isLike)
                        .findFirst()
                        .flatMap(again -> of(run.runner(), run.attribution(), forked, again));
    }

    /** A call that returned -1, in a function that went on to report success. */
    private Optional<Diagnosis> ignoredFailure() {
        return run.failingEntries().stream()
                .flatMap(Call::withCallees)
                .filter(call -> (int) call.result == -1
                        && call.caller != null
                        && (int) call.caller.result >= 0
                        && call.caller.isResultUsed())
                .findFirst()
                .map(call -> new Diagnosis(
                        run.locator().inKernel(call.site),
                        "%s returned -1 here, but its caller goes on to report success."
                                .formatted(run.attribution().graph().functionAt(call.entry))));
    }
}
