package tandem.difftest.fuzz.targets.memory.program;

import static net.jqwik.api.Arbitraries.frequencyOf;
import static net.jqwik.api.Arbitraries.just;
import static net.jqwik.api.Combinators.combine;
import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;
import static tandem.difftest.fuzz.targets.memory.program.Choices.AGAIN;
import static tandem.difftest.fuzz.targets.memory.program.Choices.MIB;
import static tandem.difftest.fuzz.targets.memory.program.Choices.at;
import static tandem.difftest.fuzz.targets.memory.program.Choices.fork;
import static tandem.difftest.fuzz.targets.memory.program.Choices.listOf;
import static tandem.difftest.fuzz.targets.memory.program.Choices.sequence;
import static tandem.difftest.fuzz.targets.memory.program.Choices.weigh;

import java.util.List;
import java.util.stream.LongStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** Heaps that hold whole, aligned stretches of 2 MiB, and are forked or shrunk into the middle of one. */
final class SuperpagePrograms {
    private static final long SUPERPAGE = 2 * MIB;

    private SuperpagePrograms() {}

    static Arbitrary<List<Operation>> any() {
        Arbitrary<Operation> growth = frequencyOf(
                weigh(12, moveTo(edge(2, 3))),
                weigh(1, moveTo(edge(4, 7))),
                weigh(2, edge(1, 2).map(by -> Operation.of(OperationKind.EAGER_BRK, Address.heap(by)))),
                weigh(2, move()));
        return frequencyOf(
                weigh(2, sequence(listOf(growth, 1, 1), listOf(operation(), 1, 5))), weigh(1, keptOrCleared()));
    }

    /**
     * A store that a short shrink must keep, a fork must copy, and a new superpage must not have. The last two look at
     * the superpage's end, since that is what a wrong length leaves out.
     */
    private static Arbitrary<List<Operation>> keptOrCleared() {
        Operation grow = eagerMoveTo(2 * SUPERPAGE);
        Operation giveBack = eagerMoveTo(SUPERPAGE);
        Operation load = Operation.of(OperationKind.LOAD, AGAIN, 8);
        Arbitrary<Long> inside = Arbitraries.of(SUPERPAGE + PAGE, 2 * SUPERPAGE - 2 * PAGE);
        Arbitrary<Long> end = just(2 * SUPERPAGE - 8);
        return frequencyOf(
                weigh(3, aroundStore(grow, inside, Operation.sbrk(-PAGE), load)),
                weigh(1, aroundStore(grow, end, Operation.fork(List.of(load), List.of()))),
                weigh(1, aroundStore(grow, end, giveBack, grow, load)),
                weigh(1, aroundStore(eagerMoveTo(SUPERPAGE + PAGE), just(SUPERPAGE), giveBack, grow, load)));
    }

    private static Arbitrary<List<Operation>> aroundStore(Operation before, Arbitrary<Long> place, Operation... after) {
        return sequence(
                just(List.of(before)),
                listOf(at(place.map(Address::absolute), 8, OperationKind.STORE), 1, 1),
                just(List.of(after)));
    }

    static Arbitrary<Operation> operation() {
        return frequencyOf(weigh(8, step()), weigh(1, fork(listOf(step(), 0, 3), step())));
    }

    private static Arbitrary<Operation> step() {
        return frequencyOf(
                weigh(22, at(place(), 8, OperationKind.STORE)),
                weigh(26, at(place(), 8, OperationKind.LOAD)),
                weigh(8, at(place(), 16, OperationKind.READ_FILE, OperationKind.WRITE_PIPE)),
                weigh(2, at(place(), 0, OperationKind.FSTAT, OperationKind.OPEN)),
                weigh(24, move()),
                weigh(1, just(Operation.of(OperationKind.EXEC))));
    }

    private static Arbitrary<Operation> move() {
        return frequencyOf(
                weigh(6, moveTo(edge(1, 3))),
                weigh(
                        2,
                        moveTo(combine(edge(1, 2), Arbitraries.of(8L, PAGE, 8 * PAGE, MIB))
                                .as(Long::sum))),
                weigh(
                        4,
                        Arbitraries.of(-8L, -PAGE, -PAGE, -2 * PAGE, -MIB, -SUPERPAGE)
                                .map(Operation::sbrk)));
    }

    private static Arbitrary<Operation> moveTo(Arbitrary<Long> goal) {
        return goal.map(SuperpagePrograms::eagerMoveTo);
    }

    private static Operation eagerMoveTo(long address) {
        return Operation.of(OperationKind.EAGER_BRK, Address.absolute(address));
    }

    private static Arbitrary<Address> place() {
        Arbitrary<Long> distance = Arbitraries.of(-2 * PAGE, -8L, -4L, 0L, PAGE, MIB);
        return frequencyOf(
                weigh(5, combine(edge(1, 2), distance).as(Long::sum).map(Address::absolute)),
                weigh(2, Arbitraries.of(-8L, -8L, -PAGE, PAGE).map(Address::end)),
                weigh(4, just(AGAIN)));
    }

    private static Arbitrary<Long> edge(int fewest, int most) {
        return Arbitraries.of(LongStream.rangeClosed(fewest, most)
                .map(count -> count * SUPERPAGE)
                .boxed()
                .toList());
    }
}
