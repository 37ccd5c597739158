package tandem.difftest.fuzz.targets.isa;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.RandomGenerator;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Privilege;

/** Uniform choices. jqwik's own numbers favour small values, which is wrong for bit patterns. */
final class RandomChoices {
    private RandomChoices() {}

    static Arbitrary<Long> bits() {
        return Arbitraries.randomValue(Random::nextLong);
    }

    static Arbitrary<Long> between(long least, long most) {
        return Arbitraries.randomValue(random -> random.nextLong(least, most + 1));
    }

    static Arbitrary<Boolean> chance(int percent) {
        return between(1, 100).map(roll -> roll <= percent);
    }

    @SafeVarargs
    static <T> Arbitrary<T> weighted(Tuple.Tuple2<Integer, Arbitrary<T>>... choices) {
        List<RandomGenerator<T>> urn = new ArrayList<>();
        for (Tuple.Tuple2<Integer, Arbitrary<T>> choice : choices) {
            urn.addAll(Collections.nCopies(choice.get1(), choice.get2().generator(1)));
        }
        return drawingFrom(urn);
    }

    static <T> Arbitrary<T> oneOf(List<Arbitrary<T>> choices) {
        return drawingFrom(choices.stream().map(choice -> choice.generator(1)).toList());
    }

    /** jqwik's own choice would look its generator up again for each value, which takes longer than running it. */
    private static <T> Arbitrary<T> drawingFrom(List<RandomGenerator<T>> urn) {
        return Arbitraries.randomValue(
                random -> urn.get(random.nextInt(urn.size())).next(random).value());
    }

    static Arbitrary<Privilege> privilege() {
        return Arbitraries.of(Privilege.class);
    }
}
