package tandem.difftest.fuzz.targets.race;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;

/** Generates racing programs. A race needs processes that use the same thing, so each draws on only a few kinds. */
final class RacePrograms {
    private static final int MOST_KINDS = 3;
    private static final int USUAL_LENGTH = 3;

    /** Every number of processes and of arguments divides this, so a remainder of such a choice is uniform. */
    private static final int CHOICES = 6;

    private RacePrograms() {}

    /** One operation before it is fitted to its program. Each field is a choice from as many as there are. */
    private record Step(int kind, int process, int argument) {}

    static Arbitrary<RaceProgram> any(int harts, Set<RaceOperation.Kind> allowed) {
        Arbitrary<Integer> choice =
                Arbitraries.of(IntStream.range(0, CHOICES).boxed().toList());
        Arbitrary<Step> step = Combinators.combine(choice, choice, choice).as(Step::new);
        Arbitrary<List<RaceOperation.Kind>> kinds = listOf(Arbitraries.of(List.copyOf(allowed)), MOST_KINDS);
        IntFunction<Arbitrary<RaceProgram>> ofSize =
                count -> Combinators.combine(kinds, listOf(step, USUAL_LENGTH * count - 1))
                        .as((chosen, steps) -> assemble(count, chosen, steps));
        return Arbitraries.frequencyOf(
                Tuple.of(3, ofSize.apply(2)), Tuple.of(1, ofSize.apply(Math.min(harts, RaceProgram.MOST_PROCESSES))));
    }

    private static <T> Arbitrary<List<T>> listOf(Arbitrary<T> element, int most) {
        return element.list().ofMinSize(1).ofMaxSize(most).withSizeDistribution(RandomDistribution.uniform());
    }

    private static RaceProgram assemble(int count, List<RaceOperation.Kind> kinds, List<Step> steps) {
        List<List<RaceOperation>> processes = Stream.<List<RaceOperation>>generate(ArrayList::new)
                .limit(count)
                .toList();
        for (Step step : steps) {
            RaceOperation.Kind kind = kinds.get(step.kind % kinds.size());
            int process = step.process % count;
            if (kind == RaceOperation.Kind.SEND || kind == RaceOperation.Kind.RECEIVE) {
                int receiver = (process + 1 + step.argument % (count - 1)) % count;
                processes.get(process).add(new RaceOperation(RaceOperation.Kind.SEND, receiver));
                processes.get(receiver).add(new RaceOperation(RaceOperation.Kind.RECEIVE, 0));
            } else {
                processes.get(process).add(new RaceOperation(kind, step.argument % kind.arguments));
            }
        }
        return new RaceProgram(processes);
    }
}
