package tandem.difftest.fuzz.targets.memory.oracle;

import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;

import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;

/** Follows one process, and says where a result is not one that a correct kernel could give. */
final class ProcessModel {
    private static final int KILLED = -1;
    private static final int EXECUTED = 42;
    private static final int LONGEST_PATH = 128;
    private static final long SUPERPAGE = Paging.span(1);

    /** The lab's own test grows the heap this far, so no lazy kernel may refuse to. */
    private static final long PROMISED_HEAP = 1L << 30;

    private final Oracle oracle;
    private AddressSpaceModel space;
    private final @Nullable ProcessModel parent;
    private final Set<Circumstance> past = EnumSet.noneOf(Circumstance.class);

    // The latest operation.
    private Operation operation = Operation.sbrk(0);
    private Set<Circumstance> present = Set.of();
    private int index = Violation.NO_OPERATION;
    private long start;
    private long increment;
    private boolean isBusy;

    ProcessModel(Oracle oracle, AddressSpaceModel space, @Nullable ProcessModel parent) {
        this.oracle = oracle;
        this.parent = parent;
        this.space = space;
    }

    ProcessModel child() {
        ProcessModel child = new ProcessModel(oracle, space.copy(), this);
        child.past.addAll(past);
        return child;
    }

    AddressSpaceModel space() {
        return space;
    }

    /** Those that are sure to be alive, and to be changing nothing. With memory used up, any may be dying. */
    List<ProcessModel> waitingAncestors() {
        return Stream.iterate(parent, Objects::nonNull, ancestor -> ancestor.parent)
                .filter(ancestor -> !ancestor.isBusy && !oracle.isScarce())
                .toList();
    }

    Set<Circumstance> past() {
        return past;
    }

    /** Whether it is in the middle of an operation that has made a child. */
    boolean isWaiting() {
        return isBusy && operation.kind() == OperationKind.WAIT;
    }

    void began(int at, Operation begun, long address) {
        index = at;
        operation = begun;
        start = address - begun.lead();
        isBusy = true;
        OperationKind kind = begun.kind();
        present = namesMemory() ? space.describe(start, begun.span(), kind.writes()) : Set.of();
        if (kind.family() == OperationKind.Family.EXHAUSTION) {
            oracle.expectExhaustion();
            space.beginExhaustion();
            present = EnumSet.of(Circumstance.UNTOUCHED, Circumstance.FAR);
        } else if (kind == OperationKind.SP) {
            past.add(Circumstance.MOVED_SP);
        } else if (kind == OperationKind.FORK || kind == OperationKind.WAIT) {
            past.add(Circumstance.FORKED);
            space.beginFork();
        } else if (kind == OperationKind.ORPHAN) {
            space.beginFork();
            past.addAll(List.of(Circumstance.FORKED, Circumstance.ORPHANED));
            space = space.copy();
        } else if (kind == OperationKind.EXEC) {
            present = Set.of(Circumstance.EXECUTED);
        } else if (kind == OperationKind.FAIL_ALLOCATION) {
            oracle.note(Circumstance.SCARCE);
            oracle.note(Circumstance.FAILED_ALLOCATION);
        } else if (kind.needsMappings()) {
            MappingRules rules = new MappingRules(oracle, this);
            present = kind == OperationKind.MMAP ? rules.obstacles(begun) : Set.of();
            rules.began(begun, address);
        }
    }

    private boolean namesMemory() {
        return operation.kind().hasAddress()
                && operation.kind() != OperationKind.SP
                && !operation.kind().needsMappings()
                && operation.kind().family() != OperationKind.Family.BREAK;
    }

    // ---- sbrk

    void moving(long by) {
        increment = by;
        long goal = space.end() + by;
        KernelTraits traits = oracle.traits();
        boolean isAskedToMap = operation.kind() == OperationKind.EAGER_BRK;
        if (by > 0 && (traits.isEager() || isAskedToMap)) {
            oracle.expectEagerHeap(
                    goal - space.heap(),
                    traits.hasSuperpages() || isAskedToMap ? traits.roomyHeap() : Oracle.SMALL_HEAP);
            noteSize(traits.hasSuperpages() ? goal : 0, 2 * SUPERPAGE - 1, Circumstance.SUPERPAGE);
        }
        if (by < 0) {
            past.add(goal < 0 ? Circumstance.BELOW_ZERO : Circumstance.SHRUNK);
        }
        if (goal >= 0 && goal < space.heap()) {
            past.add(Circumstance.INTO_STACK);
        }
        if (goal == 0) {
            past.add(Circumstance.EMPTY);
        }
        noteSize(goal, (1L << 31) - 1, Circumstance.PAST_2_GIB);
        noteSize(goal, (1L << 32) - 1, Circumstance.PAST_4_GIB);
        noteSize(goal, Address.TRAPFRAME, Circumstance.PAST_TRAPFRAME);
    }

    private void noteSize(long size, long threshold, Circumstance circumstance) {
        if (size > threshold) {
            past.add(circumstance);
        }
    }

    void moved(long result, long after) {
        long before = space.end();
        long goal = before + increment;
        boolean isUnmoved = (int) after == (int) before && (increment != 0 || result != before);
        boolean isRefused = goal < 0 || (isUnmoved && result == -1);
        long expected = isRefused ? before : goal;
        boolean isResultFair = (int) result == (int) before || (isRefused && result == -1);
        String call = "sbrk(%s) with the break at %s".formatted(Address.absolute(increment), space.name(before));
        String check = "end >= 0 && current_break() == end";
        if ((int) after != (int) expected) {
            String should = goal < 0 ? "leave it there" : "move it to " + space.name(goal);
            fail(
                    Symptom.WRONG_BREAK,
                    "%s should %s, but sbrk(0) then gave %s.".formatted(call, should, Hex.of(after)),
                    check + (goal < 0 ? "" : " && end != before"));
        } else if (!isResultFair) {
            fail(
                    Symptom.WRONG_BREAK,
                    "%s should return the old break, but returned %s.".formatted(call, Hex.of(result)),
                    "result == before");
        } else if (after != expected) {
            fail(
                    Symptom.TRUNCATED_BREAK,
                    "With the break at %s, sbrk(0) should return it, but returned %s."
                            .formatted(Hex.of(expected), Hex.of(after)),
                    check);
        } else if (isRefused && !mayRefuse(goal)) {
            fail(Symptom.SBRK_REFUSED, call + " should succeed, but returned -1.", "result != -1");
        } else if (space.mappings().overlaps(before, expected)) {
            past.add(Circumstance.COLLISION);
            fail(Symptom.WRONG_ADDRESS, call + " should return -1, but took the heap into a mapping.", "result == -1");
        }
        space.moveBreak(expected, operation.kind() == OperationKind.EAGER_BRK);
        increment = 0;
    }

    private boolean mayRefuse(long goal) {
        long promised = Math.min(space.heap() + PROMISED_HEAP, oracle.traits().heapLimit() - PAGE);
        if (increment <= 0) {
            // Cutting a superpage takes memory.
            return goal < space.heap() || (oracle.isScarce() && past.contains(Circumstance.SUPERPAGE));
        }
        return goal > promised
                || oracle.mayLackRoom()
                || space.mappings().overlaps(space.end(), goal + Oracle.SMALL_HEAP);
    }

    // ---- Accesses and calls

    void returned(long result, long wrongByte) {
        switch (operation.kind().family()) {
            case ACCESS -> accessed(result);
            case BUFFER -> transferred(result, wrongByte);
            case OUT_POINTER -> filledIn(result, wrongByte);
            case STRING, VECTOR -> passedString(result);
            case FORK -> forked(result);
            case PROCESS -> {
                if (result < 0 && !oracle.mayLackRoom()) {
                    failCall(0, result);
                }
            }
            case MAPPING, FILE -> new MappingRules(oracle, this).returned(operation, start, result);
            case BREAK, STACK, EXHAUSTION, FAILURE -> {}
        }
        isBusy = false;
    }

    private AddressSpaceModel.Reach reach() {
        OperationKind kind = operation.kind();
        return space.reach(start, operation.span(), kind.writes(), kind.family() != OperationKind.Family.ACCESS);
    }

    private void accessed(long result) {
        OperationKind kind = operation.kind();
        int width = operation.span();
        if (reach().possible() < width) {
            fail(Symptom.SURVIVED, action() + " should kill the process, but it went on.", "0");
            return;
        }
        if (kind == OperationKind.LOAD || kind == OperationKind.ATOMIC) {
            compare(Symptom.WRONG_DATA, width, i -> space.get(start + i), result);
        }
        space.touch(start, width, kind.writes() ? AddressSpaceModel.Touch.WRITTEN : AddressSpaceModel.Touch.READ);
        if (kind == OperationKind.FETCH) {
            space.forget(start, width);
        } else if (kind.writes()) {
            long stored = Operation.valueAt(index) + (kind == OperationKind.ATOMIC ? result : 0);
            space.set(start, width, i -> (int) (stored >>> (8 * i)) & 0xff);
        }
    }

    /** Holds a little-endian result to those of its bytes that the model knows. */
    void compare(Symptom symptom, int width, IntUnaryOperator model, long result) {
        long known = 0;
        long expected = 0;
        for (int i = 0; i < width; i++) {
            int value = model.applyAsInt(i);
            known |= value == AddressSpaceModel.UNKNOWN ? 0 : 0xffL << (8 * i);
            expected |= value == AddressSpaceModel.UNKNOWN ? 0 : (long) value << (8 * i);
        }
        if ((result & known) != expected) {
            fail(
                    symptom,
                    "%s should find %s, but found %s.".formatted(action(), Hex.of(expected), Hex.of(result & known)),
                    "(result & %sUL) == %sUL".formatted(Hex.of(known), Hex.of(expected)));
        }
    }

    private void transferred(long count, long wrongByte) {
        int size = operation.size();
        AddressSpaceModel.Reach reach = reach();
        boolean isEmptyAndAstray = size == 0
                && space.reach(start, 1, operation.kind().writes(), true).sure() == 0;
        if (count > reach.possible()) {
            fail(
                    count == size && !present.contains(Circumstance.PROTECTED)
                            ? Symptom.FULL_COUNT
                            : Symptom.CALL_ACCEPTED,
                    "%s should return at most %d, but returned %d.".formatted(action(), reach.possible(), count),
                    "result <= " + reach.possible());
        } else if (reach.sure() == size && count != size && !isEmptyAndAstray) {
            failCall(size, count);
        } else if (wrongByte >= 0) {
            failDelivery(count, wrongByte);
        }
        space.touch(start, Math.max(1, size), AddressSpaceModel.Touch.PERHAPS);
        if (operation.kind().writes()) {
            boolean isWhole = count == size && reach.sure() == size && wrongByte < 0;
            space.set(start, size, i -> isWhole ? FileModel.pattern(i) : AddressSpaceModel.UNKNOWN);
        }
    }

    private void filledIn(long result, long wrongByte) {
        int size = operation.span();
        AddressSpaceModel.Reach reach = reach();
        boolean asksForNothing = operation.kind() == OperationKind.WAIT && start == 0;
        if (result >= 0 && reach.possible() < size) {
            failAcceptance();
        } else if (result != 0 && (reach.sure() == size || asksForNothing) && !mayLackChild()) {
            failCall(0, result);
        } else if (wrongByte >= 0) {
            failDelivery(result, wrongByte);
        }
        space.forget(start, size);
    }

    private boolean mayLackChild() {
        return operation.kind() == OperationKind.WAIT && oracle.mayLackRoom();
    }

    private void passedString(long result) {
        int size = operation.span();
        if (result >= 0 && reach().possible() == 0) {
            failAcceptance();
        } else if (result != 0 && isStringWhole()) {
            failCall(0, result);
        } else if (result >= 0 && hasUsedOldPath()) {
            oracle.giveUp();
        }
        space.forget(start, isEndLeftToKernel() ? operation.lead() : size);
        // A kernel may fetch as much as a string could hold before it looks for the end.
        space.touch(
                start,
                operation.kind().isExec() ? Paging.PAGE_SIZE + size : LONGEST_PATH,
                AddressSpaceModel.Touch.PERHAPS);
    }

    /**
     * The agent writes nothing past the break, where an older string may remain. The process may then have left its
     * directory, or have removed a file that it needs.
     */
    private boolean hasUsedOldPath() {
        return (operation.kind() == OperationKind.CHDIR || operation.kind() == OperationKind.UNLINK)
                && start + operation.lead() > space.end();
    }

    private boolean isEndLeftToKernel() {
        return (start + operation.lead()) % PAGE == 0;
    }

    private boolean isStringWhole() {
        int size = operation.span();
        return start >= space.heap()
                && start < space.end()
                && reach().sure() == size
                && (!isEndLeftToKernel()
                        || IntStream.range(operation.lead(), size).allMatch(i -> space.get(start + i) == 0));
    }

    private void forked(long result) {
        if (result < 0) {
            if (!oracle.mayLackRoom()) {
                failCall(0, result);
            }
            past.add(Circumstance.FORK_FAILED);
        }
    }

    private void failCall(long expected, long result) {
        if (!oracle.isScarce()) {
            String should = operation.kind().family() == OperationKind.Family.BUFFER ? "return " + expected : "succeed";
            fail(
                    Symptom.CALL_FAILED,
                    "%s should %s, but returned %d.".formatted(action(), should, result),
                    "result == " + expected);
        }
    }

    private void failDelivery(long result, long wrongByte) {
        // With no memory for the page, this is the count of a copy that failed.
        Symptom symptom = oracle.isScarce() ? Symptom.FULL_COUNT : Symptom.DATA_LOST;
        fail(
                symptom,
                "%s returned %d, so its bytes should have arrived, but byte %d did not."
                        .formatted(action(), result, wrongByte),
                "wrong_byte < 0");
    }

    private void failAcceptance() {
        fail(Symptom.CALL_ACCEPTED, action() + " should return -1, but succeeded.", "result < 0");
    }

    // ---- The end

    void ended(int status) {
        judgeEnd(status);
        space.mappings().remove(0, Long.MAX_VALUE, !isBusy && status == 0 && oracle.isWriteBackSure());
        if (parent != null && parent.operation.kind() == OperationKind.FORK) {
            // A loud parent leaves its fork's result unsaid, lest two processes print at once.
            parent.isBusy = false;
        }
    }

    private void judgeEnd(int status) {
        if (isBusy && operation.kind().isExec() && status != KILLED) {
            past.add(Circumstance.EXECUTED);
            if (namesMemory() && reach().possible() == 0) {
                failAcceptance();
            } else if (status != EXECUTED && isStringWhole()) {
                fail(
                        Symptom.DATA_LOST,
                        action() + " should pass its argument on, but the new program got another.",
                        "");
            }
        } else if (!isBusy && status != 0 && !oracle.isScarce()) {
            fail(Symptom.KILLED, "The process should exit with status 0, but its status was " + status + ".", "");
        } else if (isBusy && !mayDie()) {
            String happened = status == KILLED ? "the process was killed" : "the process ended with status " + status;
            fail(
                    Symptom.KILLED,
                    "%s should %s, but %s."
                            .formatted(
                                    action(),
                                    namesMemory() && reach().sure() < operation.span() ? "return" : "succeed",
                                    happened),
                    "");
        }
    }

    private boolean mayDie() {
        OperationKind kind = operation.kind();
        long goal = space.end() + increment;
        if ((oracle.isScarce() && mayNeedMemory())
                || (goal >= 0 && goal < space.heap())
                || kind == OperationKind.FETCH) {
            return true;
        } else if (kind.family() == OperationKind.Family.ACCESS) {
            boolean isMisalignedAtomic = kind == OperationKind.ATOMIC && start % operation.size() != 0;
            return isMisalignedAtomic || reach().sure() < operation.span();
        }
        // The agent itself writes strings and reads results, wherever sbrk has said that there is heap.
        return namesMemory()
                && start < space.end()
                && start + operation.span() > oracle.traits().heapLimit();
    }

    /** A load from pages that are mapped needs none. */
    private boolean mayNeedMemory() {
        return operation.kind() != OperationKind.LOAD
                || present.contains(Circumstance.UNTOUCHED)
                || present.contains(Circumstance.IN_MAPPING);
    }

    /** The latest operation, as the subject of a sentence. */
    String action() {
        OperationKind kind = operation.kind();
        String phrase = kind.phrase().startsWith("a") ? "A" + kind.phrase().substring(1) : kind.phrase();
        return switch (kind.family()) {
            case ACCESS, BUFFER ->
                kind == OperationKind.FETCH
                        ? phrase + " to " + space.name(start)
                        : "%s%s %s at %s%s"
                                .formatted(
                                        phrase,
                                        kind.family() == OperationKind.Family.BUFFER ? ", of" : " of",
                                        Text.count(operation.size(), "byte"),
                                        space.name(start),
                                        kind.family() == OperationKind.Family.BUFFER ? "," : "");
            case OUT_POINTER -> phrase + ", with its result at " + space.name(start) + ",";
            case STRING, VECTOR -> phrase + " that ends at " + space.name(start + operation.lead()) + ",";
            case BREAK ->
                "sbrk(%s) with the break at %s".formatted(Address.absolute(increment), space.name(space.end()));
            case MAPPING ->
                switch (kind) {
                    case MMAP ->
                        "mmap of %s, with %s,"
                                .formatted(
                                        Text.count(operation.size(), "byte"),
                                        operation.request().flags());
                    case MUNMAP ->
                        "munmap of %s at %s".formatted(Text.count(operation.size(), "byte"), space.name(start));
                    default -> phrase;
                };
            case FILE ->
                kind == OperationKind.LOAD_FILE
                        ? "Reading the mapped file at offset " + Address.absolute(start)
                        : phrase;
            case STACK, EXHAUSTION, FORK, PROCESS, FAILURE -> phrase;
        };
    }

    void fail(Symptom symptom, String sentence, String check) {
        String subject = switch (symptom) {
            case FULL_COUNT -> "";
            // A wrong sbrk is the same fault when it is one of those that use up memory.
            case WRONG_BREAK, TRUNCATED_BREAK, SBRK_REFUSED -> OperationKind.Family.BREAK.toString();
            default -> operation.kind().family().toString();
        };
        oracle.report(violation(symptom, subject, sentence, check));
    }

    /** A violation in the latest operation, or else in the circumstances that the process is in. */
    Violation violation(Symptom symptom, String subject, String sentence, String check) {
        Set<Circumstance> all = EnumSet.copyOf(past);
        all.addAll(isBusy ? present : Set.of());
        all.addAll(oracle.incidents());
        return new Violation(
                symptom,
                subject,
                symptom == Symptom.FULL_COUNT ? List.of() : List.copyOf(all),
                index,
                start,
                sentence,
                check,
                List.of(),
                null);
    }

    boolean isBusy() {
        return isBusy;
    }
}
