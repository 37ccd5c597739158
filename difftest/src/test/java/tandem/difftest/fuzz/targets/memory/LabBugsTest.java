package tandem.difftest.fuzz.targets.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;
import static tandem.difftest.fuzz.targets.memory.program.Address.absolute;
import static tandem.difftest.fuzz.targets.memory.program.Address.guard;
import static tandem.difftest.fuzz.targets.memory.program.Address.heap;
import static tandem.difftest.fuzz.targets.memory.program.Address.map;
import static tandem.difftest.fuzz.targets.memory.program.Operation.sbrk;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.MapRequest;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.emulator.machine.Board;

/** The smallest program for each bug of the later labs shows it, and draws no alarm from the correct kernels. */
class LabBugsTest {
    private static final long SUPERPAGE = 512 * PAGE;
    private static final Map<String, List<String>> CORRECT = Map.of(
            "cow", List.of("cow", "cow-count-both", "cow-count-outside", "cow-last-copies"),
            "mmap", List.of("mmap", "mmap-shared-frames"),
            "super", List.of("superpages", "superpages-in-place"));
    private static final Map<String, SnapshotRunner> RUNNERS = new HashMap<>();

    private static final Operation TOUCH = store(heap(0));
    private static final Operation SHARED = mmap(3, true, 3);
    private static final Operation PRIVATE = mmap(3, false, 3);
    private static final Operation READ_ONLY = mmap(1, false, 3);
    private static final Operation ONE_SUPERPAGE = brk(2 * SUPERPAGE);

    /** Stands last in a program that is to run once for each kalloc, with that one failing. */
    private static final Operation EACH_FAILING = Operation.of(OperationKind.FAIL_ALLOCATION);

    static Stream<Arguments> sharing() {
        return Stream.of(
                bug("cow-text", "survived", store(absolute(0))),
                bug(
                        "cow-span",
                        "wrong-data",
                        sbrk(2 * PAGE),
                        store(heap(PAGE - 4)),
                        fork(read(heap(PAGE - 8))),
                        load(heap(PAGE))),
                bug("cow-generations", "shared-frame", sbrk(PAGE), TOUCH, fork(fork(TOUCH), TOUCH), load(heap(0))),
                bug("cow-shrink-frees", "wrong-data", sbrk(PAGE), TOUCH, fork(sbrk(-PAGE)), load(heap(0))),
                bug("cow-leak", "leak", sbrk(PAGE), TOUCH, fork(), TOUCH),
                bug("cow-guard", "panic", store(guard(0))),
                bug("cow-high-address", "panic", store(absolute(Address.TOP))),
                bug("cow-null-entry", "panic", store(absolute(1L << 30))),
                bug("cow-trampoline", "panic", read(absolute(Address.TOP - PAGE))),
                bug("cow-load-loop", "hang", load(guard(0))),
                bug("cow-lost-stack", "hang", load(guard(0))),
                bug("cow-fault-no-memory", "panic", sbrk(PAGE), TOUCH, fork(TOUCH), EACH_FAILING),
                bug("cow-fault-count", "freed-frame", sbrk(PAGE), TOUCH, fork(TOUCH), load(heap(0)), EACH_FAILING),
                bug(
                        "cow-fork-count",
                        "warning: leak",
                        sbrk(2 * SUPERPAGE),
                        store(heap(SUPERPAGE)),
                        fork(),
                        EACH_FAILING));
    }

    static Stream<Arguments> mappings() {
        Operation first = store(map(0));
        Operation closed = Operation.mmap(new MapRequest(MapRequest.Descriptor.CLOSED, 1, false), 1, 0);
        return Stream.of(
                bug("mmap-exec", "panic", PRIVATE, load(map(0)), Operation.of(OperationKind.EXEC)),
                bug("mmap-read-only", "survived", READ_ONLY, load(map(0)), first),
                bug("mmap-remap", "panic", READ_ONLY, load(map(0)), first),
                bug("mmap-table-full", "panic", Operation.of(OperationKind.MMAP_MANY)),
                bug("mmap-descriptor", "panic", closed),
                bug("mmap-private-refused", "call-failed", PRIVATE),
                bug("mmap-exit-lock", "panic", SHARED, first),
                bug("mmap-exit-lost", "wrong-file", fork(SHARED, first), loadFile(0)),
                bug("mmap-write-back", "wrong-file", SHARED, store(map(2 * PAGE)), unmap(2, 1), loadFile(2 * PAGE)),
                bug("mmap-call-not-dirty", "wrong-file", SHARED, read(map(0)), unmap(0, 3), loadFile(0)),
                bug("mmap-private-written", "wrong-file", PRIVATE, first, unmap(0, 3), loadFile(0)),
                bug("mmap-trim-start", "wrong-data", PRIVATE, unmap(0, 1), load(map(PAGE))),
                bug("mmap-trim-end", "survived", PRIVATE, unmap(2, 1), load(map(2 * PAGE))),
                bug("mmap-closed", "wrong-data", PRIVATE, mmapOther(), load(new Address(Address.Anchor.OLD_MAP, 0))),
                bug("mmap-unlinked", "wrong-data", PRIVATE, Operation.of(OperationKind.REMOVE_FILE), load(map(0))),
                bug("mmap-fault-no-memory", "panic", PRIVATE, load(map(0)), EACH_FAILING),
                bug("mmap-fork-no-memory", "panic", PRIVATE, load(map(0)), load(map(PAGE)), fork(), EACH_FAILING),
                bug("mmap-buffer", "warning: call-failed", PRIVATE, Operation.of(OperationKind.WRITE_PIPE, map(0), 8)),
                bug("mmap-private-fork", "warning: wrong-data", PRIVATE, first, fork(load(map(0)))),
                bug(
                        "mmap-growth",
                        "warning: file-grew",
                        mmap(3, true, 4),
                        store(map(2 * PAGE)),
                        unmap(0, 4),
                        Operation.of(OperationKind.SIZE_OF_FILE)));
    }

    static Stream<Arguments> superpages() {
        Address second = absolute(SUPERPAGE + PAGE);
        Address last = absolute(2 * SUPERPAGE - 8);
        Address lastButOne = last.plus(-PAGE);
        return Stream.of(
                bug(
                        "super-dirty",
                        "wrong-data",
                        ONE_SUPERPAGE,
                        store(second),
                        brk(SUPERPAGE),
                        ONE_SUPERPAGE,
                        load(second)),
                bug("super-offset", "data-lost", ONE_SUPERPAGE, read(second)),
                bug("super-overrun", "mapped-above-break", brk(3 * SUPERPAGE / 2)),
                bug("super-old-table", "panic", brk(SUPERPAGE + PAGE), brk(SUPERPAGE), ONE_SUPERPAGE),
                bug("super-fork-short", "wrong-data", ONE_SUPERPAGE, store(last), fork(load(last))),
                bug("super-fork-pool", "panic", brk(7 * SUPERPAGE), fork()),
                bug("super-cut-short", "unmapped-touched", ONE_SUPERPAGE, store(lastButOne), sbrk(-PAGE)),
                bug("super-cut-leak", "leak", ONE_SUPERPAGE, sbrk(-PAGE)),
                bug("super-cut-leak", "leak", ONE_SUPERPAGE, fork(sbrk(-PAGE))),
                bug(
                        "super-cut-no-memory",
                        "unmapped-touched",
                        ONE_SUPERPAGE,
                        store(second),
                        sbrk(-PAGE),
                        EACH_FAILING));
    }

    @ParameterizedTest
    @MethodSource({"sharing", "mappings", "superpages"})
    void onlyTheKernelWithTheBugShowsIt(String bug, String shown, Program program) {
        assertThat(violations(boot("bug-" + bug), program)
                        .map(violation -> (violation.isWarning() ? "warning: " : "") + violation.symptom()))
                .contains(shown);
        for (String correct : CORRECT.get(bug.split("-")[0])) {
            assertThat(violations(RUNNERS.computeIfAbsent(correct, LabBugsTest::boot), program))
                    .as(correct)
                    .isEmpty();
        }
    }

    @AfterAll
    static void releaseRunners() {
        RUNNERS.clear();
    }

    private static SnapshotRunner boot(String variant) {
        Board board = variant.contains("super") ? Board.DEFAULT : Board.DEFAULT.withRam(16 * Board.MIB);
        return new SnapshotRunner(Guest.bundled(Optional.of(variant)), board, RunControl.none());
    }

    private static Stream<Violation> violations(SnapshotRunner runner, Program program) {
        Program rest = new Program(program.operations().stream()
                .filter(each -> !each.equals(EACH_FAILING))
                .toList());
        runner.requireSupportOf(rest);
        List<RunResult> runs = rest.equals(program)
                ? List.of(runner.run(program, InstructionBudget.PATIENT))
                : runner.failEachAllocation(rest, InstructionBudget.PATIENT);
        return runs.stream().flatMap(run -> run.violations().stream());
    }

    private static Arguments bug(String name, String shown, Operation... operations) {
        return Arguments.of(name, shown, Program.of(operations));
    }

    private static Operation load(Address at) {
        return Operation.of(OperationKind.LOAD, at, 8);
    }

    private static Operation store(Address at) {
        return Operation.of(OperationKind.STORE, at, 8);
    }

    private static Operation read(Address at) {
        return Operation.of(OperationKind.READ_FILE, at, 16);
    }

    private static Operation fork(Operation... child) {
        return Operation.fork(List.of(child), List.of());
    }

    private static Operation brk(long goal) {
        return Operation.of(OperationKind.EAGER_BRK, absolute(goal));
    }

    private static Operation mmap(int protection, boolean isShared, int pages) {
        return Operation.mmap(
                new MapRequest(MapRequest.Descriptor.READ_WRITE, protection, isShared), pages * (int) PAGE, 0);
    }

    private static Operation mmapOther() {
        return Operation.mmap(new MapRequest(MapRequest.Descriptor.OTHER, 1, false), (int) PAGE, 0);
    }

    private static Operation unmap(int firstPage, int pages) {
        return Operation.of(OperationKind.MUNMAP, map(firstPage * PAGE), pages * (int) PAGE);
    }

    private static Operation loadFile(long offset) {
        return Operation.of(OperationKind.LOAD_FILE, absolute(offset));
    }
}
