package tandem.difftest.fuzz.targets.memory.program;

import static net.jqwik.api.Arbitraries.frequencyOf;
import static net.jqwik.api.Arbitraries.just;
import static net.jqwik.api.Combinators.combine;
import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCases;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.RandomGenerator;
import net.jqwik.api.Tuple;

/** What the generators share. */
final class Choices {
    static final long MIB = 1 << 20;

    /** Stands for the address of the operation before, so that programs come back to what they have touched. */
    static final Address AGAIN = Address.guard(Long.MIN_VALUE);

    private Choices() {}

    /** Some lists, one after another. */
    @SafeVarargs
    static Arbitrary<List<Operation>> sequence(Arbitrary<List<Operation>>... parts) {
        Arbitrary<List<Operation>> all = just(List.of());
        for (Arbitrary<List<Operation>> part : parts) {
            all = combine(all, part)
                    .as((first, rest) ->
                            Stream.concat(first.stream(), rest.stream()).toList());
        }
        return all;
    }

    /** Puts an address in the place of each {@link #AGAIN}. */
    static List<Operation> revisiting(List<Operation> operations, Address before) {
        List<Operation> result = new ArrayList<>();
        Address last = before;
        for (Operation operation : operations) {
            OperationKind kind = operation.kind();
            if (kind == OperationKind.FORK) {
                List<Operation> child = revisiting(operation.child(), last);
                result.add(Operation.fork(child, revisiting(operation.meanwhile(), last)));
            } else if (operation.at().equals(AGAIN)) {
                Address inFile = Address.absolute(last.offset() & (8 * PAGE - 1));
                result.add(operation.withAddress(kind == OperationKind.LOAD_FILE ? inFile : last));
            } else {
                result.add(operation);
                boolean touches =
                        kind.hasAddress() && kind.family() != OperationKind.Family.BREAK && !kind.needsMappings();
                last = touches ? operation.at() : last;
            }
        }
        return result;
    }

    static Arbitrary<Operation> at(Arbitrary<Address> address, int size, OperationKind... kinds) {
        return combine(Arbitraries.of(kinds), sealed(address)).as((kind, place) -> Operation.of(kind, place, size));
    }

    static Arbitrary<Operation> exhaustion() {
        return Arbitraries.of(0, 0, 1, 2, 3, 5, 8)
                .map(spare -> Operation.of(OperationKind.EXHAUST, Address.NONE, spare));
    }

    /** A fork whose parent only waits, or else takes turns with the child. */
    static Arbitrary<Operation> fork(Arbitrary<List<Operation>> child, Arbitrary<Operation> step) {
        Arbitrary<List<Operation>> meanwhile =
                listOf(step.filter(operation -> operation.kind().mayRunMeanwhile()), 1, 3);
        return combine(child, frequencyOf(weigh(3, just(List.<Operation>of())), weigh(2, meanwhile)))
                .as(Operation::fork);
    }

    static Arbitrary<Long> pages(int fewest, int most) {
        return Arbitraries.of(LongStream.rangeClosed(fewest, most)
                .map(count -> count * PAGE)
                .boxed()
                .toList());
    }

    static Arbitrary<Long> near(Arbitrary<Long> edge) {
        Arbitrary<Long> anywhere =
                Arbitraries.longs().between(0, PAGE - 1).withDistribution(RandomDistribution.uniform());
        Arbitrary<Long> distance = frequencyOf(
                weigh(8, just(0L)),
                weigh(8, Arbitraries.of(-16L, -8L, -4L, -3L, -2L, -1L, 1L, 4L, 8L, 16L)),
                weigh(3, anywhere));
        return sealed(combine(edge, distance).as(Long::sum));
    }

    static Arbitrary<List<Operation>> listOf(Arbitrary<Operation> operation, int fewest, int most) {
        return sealed(
                operation.list().ofMinSize(fewest).ofMaxSize(most).withSizeDistribution(RandomDistribution.uniform()));
    }

    static <T> Tuple.Tuple2<Integer, Arbitrary<? extends T>> weigh(int weight, Arbitrary<T> arbitrary) {
        return Tuple.of(weight, sealed(arbitrary));
    }

    /** The same values. For each, jqwik finds the generator by a hash of all its parts, which this hides. */
    private static <T> Arbitrary<T> sealed(Arbitrary<T> arbitrary) {
        RandomGenerator<T> generator = arbitrary.generator(1);
        return new Arbitrary<>() {
            @Override
            public RandomGenerator<T> generator(int size) {
                return generator;
            }

            @Override
            public EdgeCases<T> edgeCases(int most) {
                return EdgeCases.none();
            }
        };
    }
}
