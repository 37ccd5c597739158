package tandem.difftest.fuzz.targets.memory.program;

import static net.jqwik.api.Arbitraries.frequencyOf;
import static net.jqwik.api.Combinators.combine;
import static tandem.difftest.fuzz.targets.memory.program.Choices.at;
import static tandem.difftest.fuzz.targets.memory.program.Choices.listOf;
import static tandem.difftest.fuzz.targets.memory.program.Choices.revisiting;
import static tandem.difftest.fuzz.targets.memory.program.Choices.weigh;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BinaryOperator;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.RandomDistribution;

/** The programs of a campaign: those that any kernel can run, and those for the labs that this one has. */
public record ProgramMix(boolean hasMappings, boolean hasSuperpages) {
    /** An edit that makes a longer program starts afresh. */
    private static final int LONGEST_EDIT = Program.LONGEST / 4;

    public Arbitrary<Program> fresh() {
        return mixOf(
                        ProgramGenerators.fresh().map(Program::operations),
                        SharingPrograms.any(),
                        MappingPrograms.any(),
                        SuperpagePrograms.any())
                .map(operations -> new Program(revisiting(operations, Address.end(-8))))
                .filter(Program::isWellFormed);
    }

    private <T> Arbitrary<T> mixOf(
            Arbitrary<T> heap, Arbitrary<T> sharing, Arbitrary<T> mappings, Arbitrary<T> superpages) {
        return frequencyOf(
                weigh(10, heap),
                weigh(2, sharing),
                weigh(hasMappings ? 16 : 0, mappings),
                weigh(hasSuperpages ? 8 : 0, superpages));
    }

    /** Ways to make a new program from two old ones: the first with a change, or with the end of the second. */
    public Arbitrary<BinaryOperator<Program>> edits() {
        Arbitrary<Operation> operation = mixOf(
                ProgramGenerators.operation(),
                SharingPrograms.operation(),
                MappingPrograms.operation(),
                SuperpagePrograms.operation());
        Arbitrary<Integer> place =
                Arbitraries.integers().between(0, 1000).withDistribution(RandomDistribution.uniform());
        Arbitrary<BinaryOperator<Program>> change = combine(place, Arbitraries.of(0, 0, 1, 2), listOf(operation, 1, 2))
                .as((at, removed, added) -> (program, other) -> replace(program, at, removed, added));
        Arbitrary<BinaryOperator<Program>> splice = combine(place, place).as((at, from) -> (program, other) -> {
            List<Operation> tail = other.operations();
            return replace(program, at, Program.LONGEST, tail.subList(from % (tail.size() + 1), tail.size()));
        });
        return frequencyOf(weigh(4, change), weigh(1, splice));
    }

    private static Program replace(Program program, int place, int removed, List<Operation> added) {
        List<Operation> operations = new ArrayList<>(program.operations());
        int at = place % (operations.size() + 1);
        operations.subList(at, Math.min(operations.size(), at + removed)).clear();
        operations.addAll(at, added);
        Program edited = new Program(revisiting(operations, Address.heap(0)));
        return edited.length() <= LONGEST_EDIT ? edited : new Program(revisiting(added, Address.heap(0)));
    }
}
