package tandem.difftest.fuzz.targets.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomGenerator;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.lifecycle.AfterProperty;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramGenerators;
import tandem.difftest.fuzz.targets.memory.program.ProgramJson;
import tandem.difftest.fuzz.targets.memory.program.ProgramMix;
import tandem.difftest.fuzz.targets.memory.program.ShrinkableProgram;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.emulator.machine.Board;

/** The generators, and through them the correct kernels, as jqwik properties. */
class ProgramPropertiesTest {
    private static final Map<Optional<String>, SnapshotRunner> RIGS = new HashMap<>();

    @Provide
    Arbitrary<Program> programs() {
        return ProgramGenerators.any();
    }

    @Provide
    Arbitrary<Program> ofEveryLab() {
        return new ProgramMix(true, true)
                .fresh()
                .flatMap(program -> Arbitraries.fromGenerator(random -> new ShrinkableProgram(program)));
    }

    @AfterProperty
    void releaseRigs() {
        RIGS.clear();
    }

    private static SnapshotRunner runner(Optional<String> variant) {
        return RIGS.computeIfAbsent(
                variant, key -> new SnapshotRunner(Guest.bundled(key), Board.DEFAULT, RunControl.none()));
    }

    @Property(seed = "1", tries = 500)
    void aProgramReadsBackAsItWasWritten(@ForAll("ofEveryLab") Program program) {
        assertThat(ProgramJson.read(ProgramJson.write(program))).isEqualTo(program);
    }

    @Property(seed = "2", tries = 100)
    void shrinkingOffersOnlyValidProgramsThatAreNoLonger(@ForAll("ofEveryLab") Program program) {
        assertThat(new ShrinkableProgram(program).shrink().map(Shrinkable::value))
                .isNotEmpty()
                .allSatisfy(simpler -> {
                    assertThat(simpler.length()).isLessThanOrEqualTo(program.length());
                    assertThat(ProgramJson.read(ProgramJson.write(simpler)))
                            .isEqualTo(simpler)
                            .isNotEqualTo(program);
                });
    }

    @Property(seed = "3", tries = 1)
    void everyKindOfOperationIsGenerated(@ForAll long seed) {
        RandomGenerator<Program> generator = ofEveryLab().generator(1);
        Stream<Program> programs =
                generator.stream(new Random(seed)).limit(3000).map(Shrinkable::value);

        assertThat(programs.flatMap(program -> program.flattened().stream())
                        .map(Operation::kind)
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(EnumSet.complementOf(EnumSet.of(OperationKind.FAIL_ALLOCATION)));
    }

    @Property(seed = "4", tries = 1000)
    void theBundledKernelDoesAsTheOracleExpects(@ForAll("programs") Program program) {
        RunResult run = runner(Optional.empty()).run(program, InstructionBudget.PATIENT);

        assertThat(run.violations()).isEmpty();
        assertThat(run.end()).isEqualTo(RunResult.End.FINISHED);
    }

    @Property(seed = "5", tries = 400)
    void anEagerKernelIsRecognisedAndNotBlamed(@ForAll("programs") Program program) {
        SnapshotRunner runner = runner(Optional.of("eager"));

        assertThat(runner.traits().isEager()).isTrue();
        assertThat(runner.run(program, InstructionBudget.PATIENT).violations()).isEmpty();
    }

    @Property(seed = "6", tries = 1)
    void noCorrectDesignOfALaterLabIsBlamed(@ForAll long seed) {
        for (String design : List.of(
                "cow",
                "cow-count-both",
                "cow-count-outside",
                "cow-last-copies",
                "mmap",
                "mmap-shared-frames",
                "superpages",
                "superpages-in-place")) {
            SnapshotRunner runner = runner(Optional.of(design));
            assertThat(runner.traits().allocator().freeList()).isPresent();
            runner.traits().programs().fresh().generator(1).stream(new Random(seed))
                    .limit(200)
                    .forEach(program -> assertThat(runner.run(program.value(), InstructionBudget.BRISK)
                                    .violations())
                            .as("%s: %s", design, program.value())
                            .isEmpty());
            RIGS.clear();
        }
    }

    @Property(seed = "8", tries = 500)
    void theProgramsOfTheApiNeedNoLab(@ForAll("programs") Program program) {
        assertThat(program.has(kind -> kind.compareTo(OperationKind.FORK) > 0)).isFalse();
    }

    @Property(seed = "7", tries = 50)
    void aRunOwesNothingToTheRunBeforeIt(@ForAll("programs") Program program, @ForAll("programs") Program other) {
        SnapshotRunner runner = runner(Optional.empty());
        RunResult first = runner.run(program, InstructionBudget.BRISK);
        runner.explore(other, InstructionBudget.BRISK);

        assertThat(runner.run(program, InstructionBudget.BRISK)).isEqualTo(first);
    }
}
