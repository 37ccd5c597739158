package tandem.difftest.fuzz.targets.calls.program;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.ShrinkingDistance;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;

/** Tells jqwik which programs are simpler than this one. */
public record ShrinkableCalls(CallProgram value) implements Shrinkable<CallProgram> {
    @Override
    public Stream<Shrinkable<CallProgram>> shrink() {
        List<CallOperation> operations = value.operations();
        Stream<CallProgram> plainer = Stream.of(
                value.scheduled(1, 0),
                value.leaving(CallAgent.MOST_FREE_BLOCKS, value.freeInodes()),
                value.leaving(value.freeBlocks(), CallAgent.MOST_FREE_INODES));
        Stream<CallProgram> shorter = IntStream.iterate(
                        Math.max(1, operations.size() / 2), gap -> gap > 0, gap -> gap / 2)
                .boxed()
                .flatMap(gap -> IntStream.iterate(operations.size(), end -> end > 0, end -> end - gap)
                        .mapToObj(end -> replacing(Math.max(0, end - gap), end, List.of())));
        Stream<CallProgram> smaller = IntStream.range(0, operations.size())
                .boxed()
                .flatMap(index ->
                        operations.get(index).simpler().map(simpler -> replacing(index, index + 1, List.of(simpler))));
        return Stream.of(plainer, shorter, smaller)
                .flatMap(some -> some)
                .filter(each -> !each.equals(value))
                .map(ShrinkableCalls::new);
    }

    private CallProgram replacing(int from, int to, List<CallOperation> others) {
        List<CallOperation> all = new ArrayList<>(value.operations());
        all.subList(from, to).clear();
        all.addAll(from, others);
        return value.with(all);
    }

    @Override
    public ShrinkingDistance distance() {
        return ShrinkingDistance.of(
                value.harts()
                        + CallAgent.MOST_FREE_BLOCKS
                        - value.freeBlocks()
                        + CallAgent.MOST_FREE_INODES
                        - value.freeInodes(),
                value.operations().size(),
                value.operations().stream().mapToLong(CallOperation::complexity).sum());
    }
}
