package tandem.difftest.fuzz.engine;

import java.util.Map;

/** How a target's results are stored and shown. It needs no machine, so a merge can use it. */
public interface TargetFormat<C, F extends Fault> {
    /** Stored files call the target by this name. */
    String name();

    Class<C> caseType();

    Class<F> faultType();

    /** Stored files call the type of its faults by this name. Two targets may share that type. */
    default String faultName() {
        return name();
    }

    default boolean owns(Fault fault) {
        return faultType().isInstance(fault);
    }

    default String corpusFile() {
        return name() + "-corpus.json";
    }

    /** The rows of a report for people. */
    Map<String, String> facts(Tally total);

    /** The target's fields in {@code --json}. */
    Map<String, Object> fields(Tally total);
}
