package tandem.difftest.fuzz.targets.memory.program;

import static net.jqwik.api.Arbitraries.frequencyOf;
import static net.jqwik.api.Arbitraries.just;
import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;
import static tandem.difftest.fuzz.targets.memory.program.Choices.MIB;
import static tandem.difftest.fuzz.targets.memory.program.Choices.at;
import static tandem.difftest.fuzz.targets.memory.program.Choices.exhaustion;
import static tandem.difftest.fuzz.targets.memory.program.Choices.fork;
import static tandem.difftest.fuzz.targets.memory.program.Choices.listOf;
import static tandem.difftest.fuzz.targets.memory.program.Choices.sequence;
import static tandem.difftest.fuzz.targets.memory.program.Choices.weigh;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** Generations of processes that work on the same few pages, which a kernel with copy-on-write shares among them. */
final class SharingPrograms {
    private SharingPrograms() {}

    static Arbitrary<List<Operation>> any() {
        Operation load = Operation.of(OperationKind.LOAD, Address.heap(PAGE - 4), 8);
        // A page that needs a table of its own makes fork allocate in the middle of its work.
        List<Operation> far = List.of(Operation.sbrk(2 * MIB), Operation.of(OperationKind.STORE, Address.end(-8), 8));
        return sequence(
                frequencyOf(weigh(5, just(List.of(Operation.sbrk(3 * PAGE)))), weigh(1, just(far))),
                listOf(at(place(), 8, OperationKind.STORE), 0, 2),
                listOf(generations(1), 1, 1),
                listOf(operation(), 0, 2),
                just(List.of(load)));
    }

    static Arbitrary<Operation> operation() {
        return frequencyOf(weigh(6, step()), weigh(1, generations(2)));
    }

    private static Arbitrary<Operation> generations(int depth) {
        Arbitrary<Operation> alone = frequencyOf(weigh(20, step()), weigh(1, just(Operation.of(OperationKind.ORPHAN))));
        Arbitrary<Operation> inChild =
                depth == Program.DEEPEST ? alone : frequencyOf(weigh(5, alone), weigh(1, generations(depth + 1)));
        return fork(listOf(inChild, 0, 4), step());
    }

    private static Arbitrary<Operation> step() {
        Arbitrary<Address> text = just(Address.absolute(0));
        return frequencyOf(
                weigh(30, at(place(), 8, OperationKind.STORE)),
                weigh(20, at(place(), 8, OperationKind.LOAD)),
                weigh(2, at(just(Address.heap(0)), 8, OperationKind.ATOMIC)),
                weigh(12, at(place(), 16, OperationKind.READ_FILE, OperationKind.READ_FILE, OperationKind.READ_PIPE)),
                weigh(
                        4,
                        at(
                                place(),
                                0,
                                OperationKind.FSTAT,
                                OperationKind.FSTAT,
                                OperationKind.PIPE,
                                OperationKind.WAIT)),
                weigh(6, Arbitraries.of(-3 * PAGE, -2 * PAGE, -PAGE, PAGE).map(Operation::sbrk)),
                weigh(2, at(text, 8, OperationKind.STORE, OperationKind.STORE, OperationKind.READ_FILE)),
                weigh(1, just(Operation.of(OperationKind.EXEC))),
                weigh(2, exhaustion()));
    }

    /** Each overlaps the bytes that the first process looks at last, or lies in a page of its own. */
    private static Arbitrary<Address> place() {
        return Arbitraries.of(0L, PAGE - 8, PAGE - 4, PAGE - 4, PAGE, 2 * PAGE).map(Address::heap);
    }
}
