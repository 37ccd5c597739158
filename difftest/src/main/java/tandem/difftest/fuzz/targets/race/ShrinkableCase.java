package tandem.difftest.fuzz.targets.race;

import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.ShrinkingDistance;

/** Tells jqwik which cases are simpler than this one: fewer switches, then fewer processes, then fewer operations. */
record ShrinkableCase(RaceCase value) implements Shrinkable<RaceCase> {
    @Override
    public Stream<Shrinkable<RaceCase>> shrink() {
        Schedule schedule = value.schedule();
        List<List<RaceOperation>> processes = value.program().processes();
        Stream<RaceCase> fewerSwitches =
                schedule.switches().stream().map(each -> value.with(value.program(), schedule.without(each)));
        boolean isLastNamed = schedule.first() == 2
                || schedule.switches().stream()
                        .anyMatch(each -> each.to() == 2 || each.point().process() == 2);
        Stream<RaceCase> fewerProcesses = processes.size() > 2 && !isLastNamed
                ? Stream.of(value.with(new RaceProgram(processes.subList(0, 2)), schedule))
                : Stream.empty();
        // A send can go only together with its receive.
        Stream<RaceCase> twoShorter = shorter(value).flatMap(ShrinkableCase::shorter);
        return Stream.of(fewerSwitches, fewerProcesses, shorter(value), twoShorter)
                .flatMap(Function.identity())
                .filter(each -> each.program().isWellFormed())
                .map(ShrinkableCase::new);
    }

    private static Stream<RaceCase> shorter(RaceCase start) {
        List<List<RaceOperation>> processes = start.program().processes();
        return IntStream.range(0, processes.size())
                .boxed()
                .flatMap(process -> IntStream.range(0, processes.get(process).size())
                        .mapToObj(index -> start.with(
                                start.program().without(process, index),
                                start.schedule().without(process, index))));
    }

    @Override
    public ShrinkingDistance distance() {
        return ShrinkingDistance.of(
                value.switches(),
                value.program().processes().size(),
                value.program().length());
    }
}
