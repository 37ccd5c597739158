package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.diagnosis.Helpers;
import tandem.difftest.fuzz.targets.memory.oracle.Circumstance;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;

/** For each kind of symptom, the evidence that leads to its cause, the most telling first. */
public final class Diagnoser {
    private static final int MOST_TWINS = 10;

    private final SnapshotRunner runner;
    private final Helpers helpers;
    private final CodeLocator locator;
    private final Program program;
    private final Violation violation;
    private final RunHistory history;
    private final SnapshotRunner.Aftermath aftermath;
    private final PageEvidence pages;

    private Diagnoser(SnapshotRunner runner, Helpers helpers, Program program, Violation violation) {
        this.runner = runner;
        this.helpers = helpers;
        this.locator = runner.locator();
        this.program = program;
        this.violation = violation;
        this.history = new RunHistory(locator, violation.index());
        this.aftermath = runner.trace(
                program,
                history.tracer(),
                history::told,
                seen -> seen.stream().anyMatch(violation::isLike) || (history.isFull() && concernsSize()));
        this.pages = new PageEvidence(history, locator.machine().ram());
    }

    /** Empty for a fault that is not the kernel's, or where nothing points anywhere. */
    public static Optional<Diagnosis> of(SnapshotRunner runner, Helpers helpers, Program program, Violation violation) {
        return violation.symptom() == Symptom.DIVERGENCE
                ? Optional.empty()
                : new Diagnoser(runner, helpers, program, violation).diagnose();
    }

    private Optional<Diagnosis> diagnose() {
        if (concernsSize()) {
            return size().or(this::stop);
        }
        Optional<Diagnosis> found = switch (violation.symptom()) {
            case LEAK ->
                failedAllocation().map(this::withAllocation).or(this::leak).or(this::inChild);
            case FREED_FRAME ->
                failedAllocation().or(this::earlierOwner).or(this::sanitizer).or(this::mapping);
            case PANIC -> sanitizerUnlessStarved().or(this::heldLock).or(this::panic);
            case STALE_TLB -> sanitizer().or(this::lastSwitch);
            case HANG ->
                sanitizerUnlessStarved()
                        .or(this::failedAllocation)
                        .or(this::twin)
                        .or(this::stop);
            case WRONG_DATA ->
                sanitizerUnlessStarved()
                        .or(this::unmapCall)
                        .or(this::overwriting)
                        .or(this::mapping);
            case SURVIVED -> survival();
            case WRONG_FILE, FILE_GREW -> writeBack();
            case MAPPED_UNTOUCHED, MAPPED_ABOVE_BREAK, UNMAPPED_TOUCHED, WRONG_PERMISSIONS, SHARED_FRAME ->
                mapping().or(this::processBirth);
            case CALL_ACCEPTED, FULL_COUNT -> ignoredFailure();
            case DATA_LOST -> ignoredFailure().or(this::copying);
            case KILLED, CALL_FAILED -> Optional.empty();
            default -> sanitizer();
        };
        // Twins run on the same machine, so whatever looks at its tables comes before them.
        return found.or(this::twin).or(this::failedAllocation).or(this::lastCall);
    }

    private boolean concernsSize() {
        Symptom symptom = violation.symptom();
        return symptom == Symptom.WRONG_BREAK
                || symptom == Symptom.TRUNCATED_BREAK
                || symptom == Symptom.SBRK_REFUSED
                || violation.isIn(Circumstance.BELOW_ZERO)
                || violation.isIn(Circumstance.PAST_2_GIB)
                || violation.isIn(Circumstance.COLLISION);
    }

    private Optional<Diagnosis> size() {
        boolean isTooHigh = violation.isIn(Circumstance.PAST_TRAPFRAME);
        Optional<Deed> read = history.sizeReads.stream().reduce((earlier, later) -> later);
        Optional<Diagnosis> change = history.sizeChanges.stream()
                .filter(each -> isTooHigh
                        ? each.grows()
                        : read.isEmpty() || each.deed().time() > read.get().time())
                .reduce((earlier, later) -> later)
                .filter(each -> violation.symptom() != Symptom.TRUNCATED_BREAK)
                .map(each -> doneBy(each.deed(), "where the process's size is set"));
        return change.or(() -> read.map(deed -> doneBy(deed, "where the process's size is read")));
    }

    private Optional<Diagnosis> sanitizerUnlessStarved() {
        return sanitizer().map(found -> failedAllocation().orElse(found));
    }

    private Optional<Diagnosis> sanitizer() {
        return aftermath.fault().map(fault -> {
            List<CodeLocation> stack = places(fault.stacks().get(0).backtrace());
            boolean isOwnFault = fault.kind() == KernelFault.Kind.STACK_OVERFLOW
                    || fault.kind() == KernelFault.Kind.DIRTY_PAGE
                    || fault.stacks().get(0).role().startsWith("used");
            Diagnosis found = new Diagnosis(
                    isOwnFault ? helpers.doer(stack) : helpers.orderer(stack),
                    "%s; %s: %s"
                            .formatted(
                                    fault.stacks().get(0).role(),
                                    fault.kind(),
                                    fault.summary().replaceAll("\\.$", "")),
                    List.of());
            for (KernelFault.Stack other :
                    fault.stacks().subList(1, fault.stacks().size())) {
                if (other.backtrace().privilege() != Privilege.USER) {
                    found = found.with(other.role(), helpers.doer(places(other.backtrace())));
                }
            }
            return found;
        });
    }

    /** A backtrace has each call by the address that it returns to, and these have the call's own. */
    private List<CodeLocation> places(Backtrace backtrace) {
        List<Backtrace.Frame> frames = backtrace.inKernel().frames();
        return IntStream.range(0, frames.size())
                .mapToObj(depth -> depth == 0 || frames.get(depth).trap().isPresent()
                        ? frames.get(depth).place()
                        : locator.inKernel(locator.code()
                                .callBefore(frames.get(depth).place().pc())))
                .toList();
    }

    /** Where the kernel trapped, or else what led it to panic or to stand still. */
    private Optional<Diagnosis> stop() {
        return aftermath
                .stop()
                .filter(stop -> stop.privilege() != Privilege.USER)
                .map(stop -> {
                    List<Backtrace.Frame> frames = stop.inKernel().frames();
                    List<CodeLocation> trapped = frames.stream()
                            .dropWhile(frame -> frame.trap()
                                    .filter(trap -> !trap.isInterrupt())
                                    .isEmpty())
                            .map(Backtrace.Frame::place)
                            .toList();
                    return trapped.isEmpty()
                            ? new Diagnosis(
                                    helpers.orderer(places(stop)),
                                    "on the way to the " + violation.symptom(),
                                    List.of())
                            : new Diagnosis(helpers.doer(trapped), "where the kernel faults", List.of());
                });
    }

    /** A helper that panics was misused, and a twin tells best how that came about. */
    private Optional<Diagnosis> panic() {
        boolean isInHelper = aftermath
                .stop()
                .map(Backtrace::inKernel)
                .filter(stop ->
                        stop.frames().stream().allMatch(frame -> frame.trap().isEmpty()))
                .filter(stop -> helpers.isHelper(helpers.doer(places(stop)).function()))
                .isPresent();
        return isInHelper && history.failedAllocation == null
                ? twin().filter(found -> !isWhereItPanics(found.place())).or(this::stop)
                : stop();
    }

    private boolean isWhereItPanics(CodeLocation place) {
        Symbols symbols = locator.symbols();
        return aftermath
                .stop()
                .map(stop -> helpers.doer(places(stop)))
                .filter(panic -> symbols.containing(panic.pc() - 1).equals(symbols.containing(place.pc())))
                .isPresent();
    }

    private Optional<Diagnosis> heldLock() {
        return aftermath
                .oldestHold()
                .filter(hold -> violation.subject().matches(".*\\b(spin)?locks?\\b.*"))
                .map(hold -> new Diagnosis(
                        helpers.orderer(places(hold.named(locator))),
                        "where a lock is taken that is still held at the panic",
                        List.of()));
    }

    private Optional<Diagnosis> lastSwitch() {
        return Optional.of(history.lastSwitch)
                .filter(pc -> pc != 0)
                .map(pc -> new Diagnosis(
                        locator.inKernel(pc), "where satp is written on the way back to the process", List.of()));
    }

    /** The trace begins after the process was made. In a child, the fork is part of it. */
    private Optional<Diagnosis> inChild() {
        Program forked = Program.of(Operation.fork(program.operations(), List.of()));
        boolean isForked =
                program.operations().size() == 1 && program.operations().get(0).kind() == OperationKind.FORK;
        return isForked || !forked.isWellFormed()
                ? Optional.empty()
                : runner.run(forked, InstructionBudget.BRISK).violations().stream()
                        .filter(violation::isLike)
                        .findFirst()
                        .flatMap(again -> of(runner, helpers, forked, again));
    }

    private Optional<Diagnosis> failedAllocation() {
        return Optional.ofNullable(history.failedAllocation).map(deed -> orderedBy(deed, "where kalloc gave 0"));
    }

    private Optional<Diagnosis> leak() {
        Optional<Deed> loss = violation.subject().equals(Violation.OF_SUPERPAGES)
                ? pages.splitting()
                : pages.unmapping(aftermath.lostFrames()::contains);
        return loss.map(deed -> withAllocation(orderedBy(deed, "where the page is unmapped and not freed")))
                .or(() -> allocation().map(place -> new Diagnosis(place, "where the page is allocated", List.of())));
    }

    private Optional<CodeLocation> allocation() {
        return aftermath.allocation().map(stack -> helpers.orderer(places(stack.named(locator))));
    }

    private Diagnosis withAllocation(Diagnosis found) {
        return allocation().map(place -> found.with("allocated", place)).orElse(found);
    }

    /** A call that gave -1, in a function that went on to report success. */
    private Optional<Diagnosis> ignoredFailure() {
        return history.entries().stream()
                .flatMap(Call::withCallees)
                .filter(call -> (int) call.result == -1
                        && call.caller != null
                        && (int) call.caller.result >= 0
                        && call.caller.isResultUsed())
                .findFirst()
                .map(call -> new Diagnosis(
                        locator.inKernel(call.site),
                        "where %s gave -1, and its caller does not".formatted(helpers.functionAt(call.entry)),
                        List.of()));
    }

    private Optional<Diagnosis> copying() {
        return history.pageStores.values().stream()
                .filter(deed -> helpers.isLibrary(locator.inKernel(deed.pc())))
                .max(Comparator.comparingLong(Deed::time))
                .map(deed -> doneBy(deed, "where the bytes are copied"));
    }

    private Optional<Diagnosis> mapping() {
        return pages.lastMapping(violation.address())
                .map(deed -> orderedBy(deed, "where the page's PTE was last written"));
    }

    private Optional<Diagnosis> survival() {
        Optional<Diagnosis> earlier = earlierMapping();
        Optional<Diagnosis> own = mapping();
        boolean wasMapped =
                pages.changesFor(violation.address()).stream().allMatch(change -> Pte.isValid(change.before()));
        return unmapCall()
                .or(() -> earlier)
                .or(() -> wasMapped ? inChild() : Optional.empty())
                .or(() -> own);
    }

    private Optional<Diagnosis> earlierMapping() {
        return pages.mappingBefore(violation.address(), violation.index())
                .map(deed -> orderedBy(deed, "where the page's PTE was written"));
    }

    private Optional<Diagnosis> overwriting() {
        return pages.overwriting(violation.address(), Long.BYTES)
                .map(deed -> doneBy(deed, "where those bytes were last written"));
    }

    private Optional<Diagnosis> earlierOwner() {
        return pages.firstOfSeveralUnmappings(violation.address())
                .map(deed -> orderedBy(
                        deed, "where the first of several owners gave up a page that is later freed too soon"));
    }

    private Optional<Diagnosis> unmapCall() {
        return unmapCallBefore(violation.index());
    }

    /** An munmap that shrinking has kept is needed for the fault. */
    private Optional<Diagnosis> unmapCallBefore(int operation) {
        List<Operation> all = program.flattened();
        return IntStream.range(0, Math.max(0, operation))
                .filter(index -> all.get(index).kind() == OperationKind.MUNMAP)
                .boxed()
                .reduce((earlier, later) -> later)
                .flatMap(index -> mainCallOf(traced(program, index).entries()))
                .map(place -> new Diagnosis(place, "in the munmap that the fault needs", List.of()));
    }

    private Optional<Diagnosis> writeBack() {
        List<Operation> all = program.flattened();
        Set<Long> frames =
                pages.framesMappedIn(index -> index >= 0 && all.get(index).at().isInMapping());
        Optional<Deed> removal = pages.unmapping(frames::contains);
        Deed copy = pages.reading(frames).orElse(null);
        if (copy == null) {
            return history.lastStoreIn(frames)
                    .filter(store -> store.operation() >= 0
                            && all.get(store.operation()).kind().family() != OperationKind.Family.ACCESS)
                    .map(deed -> doneBy(deed, "where the kernel writes to a page that is then not written back"))
                    .or(() -> removal.map(deed -> orderedBy(deed, "where the page is unmapped and not written back")));
        } else if (!violation.isIn(Circumstance.SHARED) && removal.isPresent()) {
            return Optional.of(orderedBy(removal.get(), "where a private page is unmapped, having been written back"));
        }
        return unmapCallBefore(copy.operation())
                .or(() -> Optional.of(doneBy(copy, "where the page is copied to the file")));
    }

    private Optional<Diagnosis> twin() {
        if (violation.index() == Violation.NO_OPERATION) {
            return Optional.empty();
        }
        return Twins.of(program, violation.index()).stream()
                .limit(MOST_TWINS)
                .filter(twin -> runner.run(twin.program(), InstructionBudget.BRISK)
                        .violations()
                        .isEmpty())
                .flatMap(twin -> Parting.of(
                        history.entries(),
                        traced(twin.program(), twin.index()).entries(),
                        violation.symptom() == Symptom.HANG,
                        helpers)
                        .map(parting -> parted(parting, twin))
                        .stream())
                .findFirst();
    }

    private Diagnosis parted(Parting parting, Twins.Twin twin) {
        String where = parting.lookup()
                .map(call -> "where %s gave %s"
                        .formatted(helpers.functionAt(call.entry), call.result == 0 ? "0" : "a pointer"))
                .orElse("at this branch");
        return new Diagnosis(
                locator.inKernel(parting.pc()),
                "%s; the same %s passes, and goes the other way".formatted(where, twin.difference()),
                List.of());
    }

    private RunHistory traced(Program other, int index) {
        RunHistory second = new RunHistory(locator, index);
        runner.trace(other, second.tracer(), second::told, seen -> second.isFull() || !seen.isEmpty());
        return second;
    }

    private Optional<Diagnosis> lastCall() {
        return mainCallOf(history.entries())
                .map(place -> new Diagnosis(place, "which does most of the operation's work", List.of()));
    }

    /** Down the busiest calls, the last place that is in no helper. */
    private Optional<CodeLocation> mainCallOf(List<Call> entries) {
        Optional<Call> call = entries.stream().max(Comparator.comparingLong(Call::weight));
        Optional<CodeLocation> place = Optional.empty();
        while (call.isPresent()) {
            call = call.get().steps.stream()
                    .map(Call.Step::callee)
                    .filter(Objects::nonNull)
                    .max(Comparator.comparingLong(Call::weight));
            place = call.isPresent() ? Optional.of(locator.inKernel(call.get().site)) : place;
            call = call.filter(callee -> !helpers.isHelper(helpers.functionAt(callee.entry)));
        }
        return place;
    }

    /** A process that is wrong from its first instruction on was made so by exec. */
    private Optional<Diagnosis> processBirth() {
        RunHistory exec = new RunHistory(locator, 0);
        runner.trace(Program.of(Operation.of(OperationKind.EXEC)), exec.tracer(), exec::told, seen -> exec.isFull());
        long index = Paging.index(violation.address(), 0);
        return exec.pteChanges.stream()
                .filter(change -> violation.index() == Violation.NO_OPERATION
                        && Pte.isLeaf(change.after())
                        && (change.location() & Paging.OFFSET_MASK) == index * Long.BYTES)
                .reduce((earlier, later) -> later)
                .map(change -> orderedBy(change.deed(), "where exec writes the page's PTE"));
    }

    private Diagnosis doneBy(Deed deed, String reason) {
        return new Diagnosis(helpers.doer(deed.stack(locator)), reason, List.of());
    }

    private Diagnosis orderedBy(Deed deed, String reason) {
        return new Diagnosis(helpers.orderer(deed.stack(locator)), reason, List.of());
    }
}
