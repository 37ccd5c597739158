package tandem.difftest.fuzz.targets.calls.program;

import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;
import tandem.difftest.fuzz.targets.calls.program.CallOperation.Kind;

/** Generates programs over processes and pipes, and programs that give system calls odd arguments. */
public final class ProcessPrograms {
    /** Every number of ways in which an operation can be done is far less than this. */
    private static final int WAYS = 5040;

    private static final int LONGEST_STREAM = 6000;

    private ProcessPrograms() {}

    /** On several harts, a part of them run by a schedule. */
    public static Arbitrary<CallProgram> any(int harts) {
        Arbitrary<CallProgram> family = programOf(
                8,
                Arbitraries.frequency(
                        Tuple.of(6, Kind.FORK_EXITING),
                        Tuple.of(6, Kind.FORK_BLOCKED),
                        Tuple.of(3, Kind.FORK_ORPHANING),
                        Tuple.of(6, Kind.KILL),
                        Tuple.of(6, Kind.WAIT),
                        Tuple.of(1, Kind.SLEEP),
                        Tuple.of(1, Kind.KILL_SPINNER),
                        Tuple.of(3, Kind.EXEC),
                        Tuple.of(3, Kind.STREAM),
                        Tuple.of(3, Kind.BREAK_PIPE)));
        // A finding ends a program, so a longer one would hide its later calls.
        Arbitrary<CallProgram> odd =
                programOf(3, Arbitraries.frequency(Tuple.of(8, Kind.ODD_CALL), Tuple.of(1, Kind.EXEC_MALFORMED)));
        Arbitrary<CallProgram> exhausting = programOf(
                1,
                Arbitraries.frequency(
                        Tuple.of(4, Kind.RUN_OUT_OF_DESCRIPTORS),
                        Tuple.of(1, Kind.RUN_OUT_OF_FILES),
                        Tuple.of(1, Kind.RUN_OUT_OF_PROCESSES),
                        Tuple.of(3, Kind.RUN_OUT_OF_MEMORY)));
        Arbitrary<CallProgram> together = programOf(1, Arbitraries.just(Kind.TOGETHER));
        Arbitrary<CallProgram> scheduled = Combinators.combine(
                        Arbitraries.oneOf(family, together), Arbitraries.randomValue(Random::nextLong))
                .as((program, seed) -> program.scheduled(harts, seed));
        return Arbitraries.frequencyOf(
                Tuple.of(25, family),
                Tuple.of(65, odd),
                Tuple.of(6, exhausting),
                Tuple.of(2, together),
                Tuple.of(harts > 1 ? 12 : 0, scheduled));
    }

    private static Arbitrary<CallProgram> programOf(int longest, Arbitrary<Kind> kinds) {
        return Combinators.combine(kinds, below(WAYS), below(LONGEST_STREAM))
                .as(CallOperation::of)
                .list()
                .ofMinSize(1)
                .ofMaxSize(longest)
                .withSizeDistribution(RandomDistribution.uniform())
                .map(operations -> CallProgram.of(CallProgram.Area.PROCESSES, operations));
    }

    private static Arbitrary<Integer> below(int end) {
        return Arbitraries.randomValue(random -> random.nextInt(end));
    }
}
