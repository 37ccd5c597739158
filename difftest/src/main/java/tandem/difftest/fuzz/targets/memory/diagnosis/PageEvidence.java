package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PageWalk;

/** What a traced run shows of who mapped, unmapped, filled and lost a page. The machine stands at the violation. */
record PageEvidence(RunHistory history, Memory ram) {
    /** The changes to the entry in which the walk for this address ends, the latest last. */
    List<RunHistory.PteChange> changesFor(long address) {
        List<PageWalk.Entry> walk = PageWalk.of(ram, history.satp, address).entries();
        return history.pteChanges.stream()
                .filter(change -> !walk.isEmpty()
                        && change.location() == walk.get(walk.size() - 1).location())
                .toList();
    }

    Optional<TracedInstruction> lastMapping(long address) {
        return last(changesFor(address).stream());
    }

    /** The same, from before this operation. */
    Optional<TracedInstruction> mappingBefore(long address, int operation) {
        return last(changesFor(address).stream()
                .filter(change -> change.instruction().operation() != operation && Pte.isValid(change.after())));
    }

    /** The kernel's latest store to these bytes, if that came after the page was mapped. */
    Optional<TracedInstruction> overwriting(long address, int size) {
        long mapped = changesFor(address).stream()
                .filter(change -> Pte.address(change.before()) != Pte.address(change.after()))
                .mapToLong(change -> change.instruction().time())
                .max()
                .orElse(0);
        int mapper = lastMapping(address).map(TracedInstruction::operation).orElse(Violation.NO_OPERATION);
        return LongStream.of(address, address + size - 1)
                .flatMap(each -> PageWalk.of(ram, history.satp, each).physical().stream())
                .mapToObj(history::storeTo)
                .flatMap(Optional::stream)
                .filter(store -> store.time() > mapped && store.operation() != mapper)
                .max(Comparator.comparingLong(TracedInstruction::time));
    }

    /** The last change that took one of these frames out of a page table. */
    Optional<TracedInstruction> unmapping(LongPredicate isWanted) {
        return last(unmappings(isWanted));
    }

    /** Every change that put one of these frames into a page table, took it out or changed its bits. */
    List<TracedInstruction> changesOfFrames(LongPredicate isWanted) {
        return history.pteChanges.stream()
                .filter(change -> Stream.of(change.before(), change.after())
                        .anyMatch(pte -> history.isPte(pte) && isWanted.test(Pte.address(pte))))
                .map(RunHistory.PteChange::instruction)
                .toList();
    }

    /** The frame that this address leads to, or 0. */
    long frameAt(long address) {
        return PageWalk.of(ram, history.satp, Paging.pageOf(address)).physical().orElse(0);
    }

    /** The last change that mapped a page with the PTE at this location. */
    Optional<RunHistory.PteChange> mappingAt(long location) {
        return history.pteChanges.stream()
                .filter(change -> Pte.isLeaf(change.after()) && history.isPte(change.after()))
                .filter(change -> Pte.address(change.before()) != Pte.address(change.after()))
                .filter(change -> change.location() == location)
                .reduce((earlier, later) -> later);
    }

    /** The virtual address that the PTE at this location maps, in the table of any process of the program. */
    Optional<Long> addressMappedAt(long location) {
        return history.allSatps.stream()
                .flatMap(satp -> PageTable.of(ram, satp).nodes().stream())
                .filter(node -> node.location() == location)
                .map(PageTable.Node::address)
                .reduce((earlier, later) -> later);
    }

    private Stream<RunHistory.PteChange> unmappings(LongPredicate isWanted) {
        return history.pteChanges.stream()
                .filter(change -> history.isPte(change.before())
                        && isWanted.test(Pte.address(change.before()))
                        && (!history.isPte(change.after())
                                || Pte.address(change.after()) != Pte.address(change.before())));
    }

    /** The frames that operations with these indexes had mapped. */
    Set<Long> framesMappedIn(IntPredicate operations) {
        return history.pteChanges.stream()
                .filter(change -> operations.test(change.instruction().operation()) && Pte.isLeaf(change.after()))
                .map(change -> Pte.address(change.after()))
                .collect(Collectors.toSet());
    }

    /** The kernel's last load from one of these frames. */
    Optional<TracedInstruction> reading(Set<Long> frames) {
        return frames.stream()
                .flatMap(frame -> Optional.ofNullable(history.loads.get(frame)).stream())
                .max(Comparator.comparingLong(TracedInstruction::time));
    }

    private static Optional<TracedInstruction> last(Stream<RunHistory.PteChange> changes) {
        return changes.reduce((earlier, later) -> later).map(RunHistory.PteChange::instruction);
    }
}
