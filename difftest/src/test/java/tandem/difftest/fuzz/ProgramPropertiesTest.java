package tandem.difftest.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomGenerator;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.lifecycle.AfterProperty;
import tandem.difftest.fuzz.program.Kind;
import tandem.difftest.fuzz.program.Operation;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.fuzz.program.ProgramJson;
import tandem.difftest.fuzz.program.Programs;
import tandem.difftest.fuzz.program.ShrinkableProgram;
import tandem.difftest.fuzz.run.Pace;
import tandem.difftest.fuzz.run.Rig;
import tandem.difftest.fuzz.run.Run;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Supervisor;
import tandem.emulator.machine.Board;

/** The generators, and through them the correct kernels, as jqwik properties. */
class ProgramPropertiesTest {
    private static final Map<Optional<String>, Rig> RIGS = new HashMap<>();

    @Provide
    Arbitrary<Program> programs() {
        return Programs.any();
    }

    @AfterProperty
    void releaseRigs() {
        RIGS.clear();
    }

    private static Rig rig(Optional<String> variant) {
        return RIGS.computeIfAbsent(variant, key -> new Rig(Guest.bundled(key), Board.DEFAULT, Supervisor.none()));
    }

    @Property(seed = "1", tries = 500)
    void aProgramReadsBackAsItWasWritten(@ForAll("programs") Program program) {
        assertThat(ProgramJson.read(ProgramJson.write(program))).isEqualTo(program);
    }

    @Property(seed = "2", tries = 100)
    void shrinkingOffersOnlyValidProgramsThatAreNoLonger(@ForAll("programs") Program program) {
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
        RandomGenerator<Program> generator = Programs.any().generator(1);
        Stream<Program> programs =
                generator.stream(new Random(seed)).limit(3000).map(Shrinkable::value);

        assertThat(programs.flatMap(program -> program.flattened().stream())
                        .map(Operation::kind)
                        .distinct())
                .containsExactlyInAnyOrder(Kind.values());
    }

    @Property(seed = "4", tries = 1000)
    void theBundledKernelDoesAsTheOracleExpects(@ForAll("programs") Program program) {
        Run run = rig(Optional.empty()).run(program, Pace.PATIENT);

        assertThat(run.violations()).isEmpty();
        assertThat(run.end()).isEqualTo(Run.End.FINISHED);
    }

    @Property(seed = "5", tries = 400)
    void anEagerKernelIsRecognisedAndNotBlamed(@ForAll("programs") Program program) {
        Rig rig = rig(Optional.of("eager"));

        assertThat(rig.traits().isEager()).isTrue();
        assertThat(rig.run(program, Pace.PATIENT).violations()).isEmpty();
    }

    @Property(seed = "6", tries = 400)
    void aCopyOnWriteKernelIsRecognisedAndNotBlamed(@ForAll("programs") Program program) {
        Rig rig = rig(Optional.of("copy-on-write"));

        assertThat(rig.traits().copiesOnWrite()).isTrue();
        assertThat(rig.run(program, Pace.PATIENT).violations()).isEmpty();
    }

    @Property(seed = "7", tries = 50)
    void aRunOwesNothingToTheRunBeforeIt(@ForAll("programs") Program program, @ForAll("programs") Program other) {
        Rig rig = rig(Optional.empty());
        Run first = rig.run(program, Pace.BRISK);
        rig.explore(other, Pace.BRISK);

        assertThat(rig.run(program, Pace.BRISK)).isEqualTo(first);
    }
}
