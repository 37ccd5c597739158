package tandem.difftest.fuzz.engine;

import java.util.List;

/** What came of one case. Only {@link Passed} is evidence that nothing is wrong. */
public sealed interface Result<F> {
    /** The case ran to its end, and nothing went wrong. */
    record Passed<F>(Work work) implements Result<F> {}

    /** There is at least one fault. */
    record Violated<F>(Work work, List<F> faults) implements Result<F> {}

    /** The case began, and was left before anything went wrong. */
    record Unfinished<F>(Work work, String reason) implements Result<F> {}

    /** The case never started, or Tandem could not carry it through. */
    record NotRun<F>(String reason) implements Result<F> {}

    default Work work() {
        return Work.NONE;
    }

    default List<F> faults() {
        return List.of();
    }
}
