package tandem.difftest.fuzz.engine;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.facades.ShrinkingSupportFacade;
import net.jqwik.api.lifecycle.TryExecutionResult;

/** Has jqwik shrink a case for as long as it shows the same fault. Call it in a jqwik session. */
final class Shrinker<C, F extends Fault> {
    /** In instructions, so that a campaign shrinks the same way however busy its machine is. */
    private static final long BUDGET = 1_000_000_000;

    private final Target<C, F> target;
    private final Runner<C, F> runner;
    private final F original;
    private final BooleanSupplier isOutOfTime;
    private final Map<C, Optional<F>> tried = new HashMap<>();
    private final AssertionError failure = new AssertionError("the case shows the fault");
    private C smallest;
    private long spent;

    Shrinker(Target<C, F> target, Runner<C, F> runner, F original, BooleanSupplier isOutOfTime) {
        this.target = target;
        this.runner = runner;
        this.original = original;
        this.isOutOfTime = isOutOfTime;
        this.smallest = target.caseOf(original);
        tried.put(smallest, Optional.of(original));
    }

    /** jqwik's public API shrinks only inside a {@code @Property}, so this is the one use of its facade. */
    F shrink() {
        C result = ShrinkingSupportFacade.implementation.shrink(target.shrinkable(smallest), this::attempt, failure);
        return faultOf(result).orElseThrow();
    }

    private TryExecutionResult attempt(C candidate) {
        if (!tried.containsKey(candidate) && spent <= BUDGET && !isOutOfTime.getAsBoolean()) {
            run(batchFrom(candidate));
        }
        if (faultOf(candidate).isEmpty()) {
            return TryExecutionResult.satisfied();
        }
        smallest = candidate;
        return TryExecutionResult.falsified(failure);
    }

    private Optional<F> faultOf(C candidate) {
        return tried.getOrDefault(candidate, Optional.empty());
    }

    /** A runner that takes batches also gets the candidates that jqwik will ask for next. */
    private List<C> batchFrom(C candidate) {
        int size = target.tuning().batch();
        Stream<C> next =
                size == 1 ? Stream.of() : target.shrinkable(smallest).shrink().map(Shrinkable::value);
        return Stream.concat(Stream.of(candidate), next.filter(other -> !tried.containsKey(other)))
                .distinct()
                .limit(size)
                .toList();
    }

    private void run(List<C> batch) {
        List<Result<F>> results = runner.rerun(original, batch);
        for (int i = 0; i < results.size(); i++) {
            spent += results.get(i).work().cost();
            tried.put(
                    batch.get(i),
                    results.get(i).faults().stream()
                            .filter(seen -> target.isSameFault(seen, original))
                            .findFirst());
        }
    }
}
