package tandem.difftest.fuzz.targets.race;

import java.util.List;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.KernelFault;

/**
 * What went wrong in a run.
 *
 * @param kind one of the constants here, or a kind of the sanitizer's
 * @param subject a panic's message, with N for each number; or else nothing
 * @param stacks those that show it, if any
 */
record Harm(String kind, String subject, String sentence, List<KernelFault.Stack> stacks) {
    static final String PANIC = "panic";
    static final String HANG = "hang";
    static final String LEAK = "leak";
    static final String WRONG_DATA = "wrong-data";
    static final String DIVERGENCE = "divergence";

    static Harm of(String kind, String sentence, List<KernelFault.Stack> stacks) {
        return new Harm(kind, "", sentence, stacks);
    }

    static Harm ofPanic(String message, Backtrace backtrace) {
        return new Harm(
                PANIC,
                Fault.subjectOfPanic(message),
                "The kernel stopped with \"panic: %s\".".formatted(message),
                List.of(new KernelFault.Stack("panicked", backtrace)));
    }
}
