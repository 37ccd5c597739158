package tandem.difftest.fuzz.targets.memory.program;

import static net.jqwik.api.Arbitraries.frequencyOf;
import static net.jqwik.api.Arbitraries.just;
import static net.jqwik.api.Combinators.combine;
import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;
import static tandem.difftest.fuzz.targets.memory.program.Choices.AGAIN;
import static tandem.difftest.fuzz.targets.memory.program.Choices.at;
import static tandem.difftest.fuzz.targets.memory.program.Choices.exhaustion;
import static tandem.difftest.fuzz.targets.memory.program.Choices.fork;
import static tandem.difftest.fuzz.targets.memory.program.Choices.listOf;
import static tandem.difftest.fuzz.targets.memory.program.Choices.near;
import static tandem.difftest.fuzz.targets.memory.program.Choices.pages;
import static tandem.difftest.fuzz.targets.memory.program.Choices.sequence;
import static tandem.difftest.fuzz.targets.memory.program.Choices.weigh;
import static tandem.difftest.fuzz.targets.memory.program.MapRequest.EXECUTE;
import static tandem.difftest.fuzz.targets.memory.program.MapRequest.READ;
import static tandem.difftest.fuzz.targets.memory.program.MapRequest.WRITE;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import tandem.difftest.fuzz.targets.memory.program.MapRequest.Descriptor;

/** Programs that map a file, use and unmap parts of it, and then look at the file. */
final class MappingPrograms {
    private MappingPrograms() {}

    static Arbitrary<List<Operation>> any() {
        Arbitrary<List<Operation>> heap = frequencyOf(
                weigh(9, just(List.<Operation>of())),
                weigh(1, near(pages(1, 2)).map(by -> List.of(Operation.sbrk(by)))));
        return frequencyOf(
                weigh(6, sequence(heap, listOf(mmap(), 1, 1), listOf(operation(), 1, 6))),
                weigh(3, sequence(place().flatMap(MappingPrograms::writeBack), listOf(operation(), 0, 2))),
                weigh(1, lifeCycle()));
    }

    /** One page of a plain mapping, and each way to hand it on or give it up. Other faults seldom get in the way. */
    private static Arbitrary<List<Operation>> lifeCycle() {
        Arbitrary<Operation> map = combine(Arbitraries.of(READ, READ | WRITE), Arbitraries.of(true, false))
                .as((protection, isShared) -> Operation.mmap(
                        new MapRequest(Descriptor.READ_WRITE, protection, isShared), (int) (3 * PAGE), 0));
        Arbitrary<Operation> touch = at(just(Address.map(0)), 8, OperationKind.LOAD, OperationKind.STORE);
        Arbitrary<Operation> change = Arbitraries.oneOf(
                Arbitraries.of(OperationKind.EXEC, OperationKind.REMOVE_FILE, OperationKind.MMAP_MANY)
                        .map(Operation::of),
                fork(listOf(touch, 0, 1), touch));
        return sequence(listOf(map, 1, 1), listOf(touch, 0, 2), listOf(change, 1, 1), listOf(touch, 0, 1));
    }

    /** A store that munmap or exit has to take to the file. */
    private static Arbitrary<List<Operation>> writeBack(Address place) {
        MapRequest shared = new MapRequest(Descriptor.READ_WRITE, READ | WRITE, true);
        Arbitrary<MapRequest> request = Arbitraries.of(shared, shared, shared, MapRequest.PLAIN);
        Arbitrary<List<Operation>> change = sequence(
                combine(request, length()).as((asked, length) -> List.of(Operation.mmap(asked, length, 0))),
                listOf(step(), 0, 1),
                listOf(at(just(place), 8, OperationKind.STORE, OperationKind.STORE, OperationKind.READ_PIPE), 1, 1));
        Arbitrary<List<Operation>> released = frequencyOf(
                weigh(3, sequence(change, listOf(munmap(), 1, 2))),
                weigh(1, change.map(child -> List.of(Operation.fork(child, List.of())))));
        Operation load = Operation.of(OperationKind.LOAD_FILE, Address.absolute(Math.max(0, place.offset())));
        return sequence(released, just(List.of(load, Operation.of(OperationKind.SIZE_OF_FILE))));
    }

    static Arbitrary<Operation> operation() {
        return frequencyOf(weigh(8, step()), weigh(1, fork(listOf(step(), 0, 3), step())));
    }

    private static Arbitrary<Operation> step() {
        return frequencyOf(
                weigh(56, at(place(), 8, OperationKind.LOAD)),
                weigh(44, at(place(), 8, OperationKind.STORE)),
                weigh(2, at(just(Address.map(0)), 8, OperationKind.ATOMIC)),
                weigh(12, at(place(), 16, OperationKind.READ_FILE, OperationKind.READ_PIPE, OperationKind.WRITE_PIPE)),
                weigh(3, at(place(), 0, OperationKind.FSTAT, OperationKind.OPEN)),
                weigh(20, mmap()),
                weigh(36, munmap()),
                weigh(8, at(just(AGAIN), 0, OperationKind.LOAD_FILE)),
                weigh(4, just(Operation.of(OperationKind.SIZE_OF_FILE))),
                weigh(3, just(Operation.of(OperationKind.REMOVE_FILE))),
                weigh(4, just(Operation.of(OperationKind.EXEC))),
                weigh(1, just(Operation.of(OperationKind.MMAP_MANY))),
                weigh(4, Arbitraries.of(-PAGE, PAGE, 2 * PAGE).map(Operation::sbrk)),
                weigh(3, at(just(Address.heap(0)), 8, OperationKind.LOAD, OperationKind.STORE)),
                weigh(1, exhaustion()));
    }

    private static Arbitrary<Operation> mmap() {
        Arbitrary<Descriptor> file = frequencyOf(
                weigh(30, just(Descriptor.READ_WRITE)),
                weigh(6, Arbitraries.of(Descriptor.READ_ONLY, Descriptor.OTHER)),
                weigh(2, Arbitraries.of(Descriptor.WRITE_ONLY, Descriptor.CLOSED, Descriptor.PIPE)));
        Arbitrary<Integer> protection = frequencyOf(
                weigh(24, just(READ | WRITE)),
                weigh(8, just(READ)),
                weigh(2, Arbitraries.of(0, WRITE, READ | EXECUTE, READ | WRITE | EXECUTE)));
        Arbitrary<Long> offset = frequencyOf(weigh(30, just(0L)), weigh(1, Arbitraries.of(PAGE, PAGE, 2 * PAGE, 8L)));
        return combine(combine(file, protection, Arbitraries.of(true, false)).as(MapRequest::new), length(), offset)
                .as(Operation::mmap);
    }

    /** The file has two pages and a half. */
    private static Arbitrary<Integer> length() {
        return frequencyOf(
                        weigh(12, just(3 * PAGE)),
                        weigh(8, pages(1, 4)),
                        weigh(1, Arbitraries.of(0L, 100L, 5 * PAGE / 2)))
                .map(Long::intValue);
    }

    /** Most take the whole or an end of a mapping of three pages. */
    private static Arbitrary<Operation> munmap() {
        Arbitrary<Address> anchor =
                frequencyOf(weigh(8, just(Address.map(0))), weigh(1, just(new Address(Address.Anchor.OLD_MAP, 0))));
        Arbitrary<Operation> odd = combine(
                        Arbitraries.of(
                                Address.map(8), Address.map(PAGE), Address.heap(0), Address.absolute(Address.TOP)),
                        length())
                .as((start, length) -> Operation.of(OperationKind.MUNMAP, start, length));
        return frequencyOf(
                weigh(
                        10,
                        combine(anchor, length())
                                .as((start, length) -> Operation.of(OperationKind.MUNMAP, start, length))),
                weigh(4, anchor.map(start -> Operation.of(OperationKind.MUNMAP, start, (int) PAGE))),
                weigh(
                        5,
                        combine(anchor, pages(1, 2))
                                .as((start, skipped) -> Operation.of(
                                        OperationKind.MUNMAP, start.plus(skipped), (int) (3 * PAGE - skipped)))),
                weigh(1, odd));
    }

    private static Arbitrary<Address> place() {
        Arbitrary<Long> offset =
                Arbitraries.of(0L, 0L, 8L, PAGE - 4, PAGE, PAGE, 2 * PAGE, 2 * PAGE, 5 * PAGE / 2 - 4, 3 * PAGE);
        return frequencyOf(
                weigh(14, offset.map(Address::map)),
                weigh(2, offset.map(distance -> new Address(Address.Anchor.OLD_MAP, distance))),
                weigh(1, just(Address.map(-8))));
    }
}
