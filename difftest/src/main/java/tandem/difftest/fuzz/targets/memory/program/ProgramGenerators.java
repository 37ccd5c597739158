package tandem.difftest.fuzz.targets.memory.program;

import static net.jqwik.api.Arbitraries.frequencyOf;
import static net.jqwik.api.Arbitraries.just;
import static net.jqwik.api.Combinators.combine;
import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;
import static tandem.difftest.fuzz.targets.memory.program.Address.TOP;
import static tandem.difftest.fuzz.targets.memory.program.Address.TRAPFRAME;
import static tandem.difftest.fuzz.targets.memory.program.Choices.AGAIN;
import static tandem.difftest.fuzz.targets.memory.program.Choices.MIB;
import static tandem.difftest.fuzz.targets.memory.program.Choices.listOf;
import static tandem.difftest.fuzz.targets.memory.program.Choices.near;
import static tandem.difftest.fuzz.targets.memory.program.Choices.pages;
import static tandem.difftest.fuzz.targets.memory.program.Choices.revisiting;
import static tandem.difftest.fuzz.targets.memory.program.Choices.weigh;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.RandomGenerator;
import tandem.difftest.io.Lazy;

/**
 * Programs on the heap, which any kernel can run. Addresses crowd at the edges, where a comparison can be off by one.
 * The weights keep the operations that cost a kernel most, such as fork and writing to the disk, rare.
 */
public final class ProgramGenerators {
    private static final long GIB = 1 << 30;

    private ProgramGenerators() {}

    /** For a {@code @Property}: programs that shrink as {@link ShrinkableProgram} does. */
    public static Arbitrary<Program> any() {
        // Outside a property, jqwik can make a generator only while it is sampling.
        Supplier<RandomGenerator<Program>> generator = new Lazy<>(() -> fresh().generator(1));
        return Arbitraries.fromGenerator(
                random -> new ShrinkableProgram(generator.get().next(random).value()));
    }

    static Arbitrary<Program> fresh() {
        Arbitrary<List<Operation>> rest = listOf(operation(), 1, 7);
        return frequencyOf(
                weigh(18, program(growth(), rest)),
                weigh(1, program(operation(), rest)),
                weigh(1, program(breakAtAnEdge(), listOf(workAtTheBreak(), 1, 3))));
    }

    private static Arbitrary<Program> program(Arbitrary<Operation> start, Arbitrary<List<Operation>> rest) {
        return combine(start, rest)
                .as((first, others) -> new Program(revisiting(
                        Stream.concat(Stream.of(first), others.stream()).toList(), Address.end(-8))));
    }

    private static Arbitrary<Operation> workAtTheBreak() {
        Arbitrary<OperationKind> kind =
                Arbitraries.of(OperationKind.LOAD, OperationKind.STORE, OperationKind.STORE, OperationKind.READ_FILE);
        return frequencyOf(
                weigh(1, near(pages(-2, 1)).map(Operation::sbrk)),
                weigh(
                        1,
                        combine(kind, near(pages(-2, 0)).map(Address::end), just(8))
                                .as(Operation::of)));
    }

    static Arbitrary<Operation> operation() {
        Arbitrary<Operation> simple = simpleOperation();
        Arbitrary<Operation> meanwhile =
                simple.filter(operation -> operation.kind().mayRunMeanwhile());
        return frequencyOf(
                weigh(70, simple),
                weigh(2, listOf(simple, 0, 4).map(child -> Operation.fork(child, List.of()))),
                weigh(1, combine(listOf(simple, 1, 4), listOf(meanwhile, 1, 4)).as(Operation::fork)));
    }

    private static Arbitrary<Operation> simpleOperation() {
        Arbitrary<Integer> width = Arbitraries.of(1, 2, 4, 8);
        Arbitrary<Integer> few = Arbitraries.of(0, 1, 1, 2, 8, 16, 16, 100, 256);
        Arbitrary<Integer> many = frequencyOf(weigh(5, few), weigh(1, Arbitraries.of(4095, 4096, 4097, 8192, 12288)));
        Arbitrary<Integer> none = just(0);
        Arbitrary<OperationKind> exhaustion =
                Arbitraries.of(OperationKind.EXHAUST, OperationKind.EXHAUST_IN_CALL, OperationKind.EXHAUST_IN_CALL);
        return frequencyOf(
                weigh(16, growth()),
                weigh(28, shrinkage()),
                weigh(2, breakAtAnEdge()),
                weigh(40, at(width, OperationKind.LOAD)),
                weigh(36, at(width, OperationKind.STORE)),
                weigh(6, at(Arbitraries.of(4, 8), OperationKind.ATOMIC)),
                weigh(2, at(none, OperationKind.FETCH)),
                weigh(6, stackPointer().map(address -> Operation.of(OperationKind.SP, address))),
                weigh(14, at(many, OperationKind.READ_FILE)),
                weigh(8, at(few, OperationKind.READ_PIPE, OperationKind.WRITE_PIPE)),
                weigh(2, at(many, OperationKind.WRITE_FILE)),
                weigh(
                        9,
                        at(
                                none,
                                OperationKind.FSTAT,
                                OperationKind.FSTAT,
                                OperationKind.FSTAT,
                                OperationKind.PIPE,
                                OperationKind.PIPE,
                                OperationKind.WAIT)),
                weigh(7, at(none, OperationKind.OPEN, OperationKind.CHDIR)),
                weigh(2, at(none, OperationKind.MKDIR, OperationKind.MKNOD, OperationKind.LINK, OperationKind.UNLINK)),
                weigh(3, at(none, OperationKind.EXEC_PATH, OperationKind.EXEC_ARGUMENT, OperationKind.EXEC_VECTOR)),
                weigh(
                        1,
                        combine(exhaustion, Arbitraries.of(0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16))
                                .as((kind, spare) -> Operation.of(kind, Address.NONE, spare))));
    }

    private static Arbitrary<Operation> at(Arbitrary<Integer> size, OperationKind... kinds) {
        return combine(Arbitraries.of(kinds), address(), size).as(Operation::of);
    }

    private static Arbitrary<Operation> growth() {
        return frequencyOf(
                        weigh(20, pages(1, 6)),
                        weigh(8, near(pages(0, 5))),
                        weigh(4, near(Arbitraries.of(2 * MIB, 8 * MIB))))
                .map(Operation::sbrk);
    }

    private static Arbitrary<Operation> shrinkage() {
        return frequencyOf(
                weigh(12, near(pages(-2, -1)).map(Operation::sbrk)),
                weigh(4, Arbitraries.of(0L, -1L, -8L, -100L, -2048L).map(Operation::sbrk)),
                weigh(6, near(pages(0, 3)).map(offset -> Operation.of(OperationKind.BRK, Address.heap(offset)))),
                weigh(1, Arbitraries.of(-8 * MIB, -GIB, -2 * GIB).map(Operation::sbrk)));
    }

    private static Arbitrary<Operation> breakAtAnEdge() {
        Arbitrary<Long> edge = Arbitraries.of(-PAGE, 0L, PAGE, 2 * MIB, GIB, 2 * GIB, 4 * GIB, TRAPFRAME, TOP);
        Arbitrary<Long> place =
                near(combine(edge, Arbitraries.of(0L, 0L, PAGE, 8 * PAGE)).as(Long::sum));
        return frequencyOf(
                weigh(8, place.map(address -> Operation.of(OperationKind.BRK, Address.absolute(address)))),
                weigh(1, Arbitraries.of(GIB, 2 * GIB - PAGE, 2 * GIB - 1).map(Operation::sbrk)));
    }

    private static Arbitrary<Address> address() {
        Arbitrary<Long> edge =
                Arbitraries.of(0L, 2 * MIB, GIB, 2 * GIB, 4 * GIB, TRAPFRAME, TOP - PAGE, TOP, -TOP, Long.MIN_VALUE);
        return frequencyOf(
                weigh(30, near(pages(0, 2)).map(Address::heap)),
                weigh(18, near(pages(-2, -1)).map(Address::end)),
                weigh(8, near(Arbitraries.of(0L, 0L, 0L, PAGE)).map(Address::end)),
                weigh(20, just(AGAIN)),
                weigh(3, near(pages(0, 1)).map(Address::guard)),
                weigh(4, near(edge).map(Address::absolute)),
                weigh(
                        3,
                        near(Arbitraries.of(4 * MIB, 2 * GIB, 4 * GIB, 4 * GIB, TOP, 2 * TOP))
                                .map(Address::heap)));
    }

    private static Arbitrary<Address> stackPointer() {
        return frequencyOf(
                weigh(3, near(pages(0, 4)).map(Address::heap)),
                weigh(2, near(pages(-1, 0)).map(Address::end)),
                weigh(3, Arbitraries.of(8L, PAGE / 2, -PAGE).map(Address::guard)),
                weigh(1, Arbitraries.of(8L, TOP, -8L).map(Address::absolute)));
    }
}
