package tandem.difftest.fuzz.targets.memory.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.MapRequest;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.handout.Handout;
import tandem.emulator.machine.Board;

/** The bundled kernel is the handout, so that all of a variant's code is the student's. */
class DiagnoserTest {
    private static final Handout BUNDLED = Handout.named("../xv6", Optional.empty());
    private static final Address MAP = new Address(Address.Anchor.MAP, 0);
    private static final Address HEAP = new Address(Address.Anchor.HEAP, 0);
    private static final Operation SHARED = mmap(3, true);
    private static final Operation LOAD = Operation.of(OperationKind.LOAD, MAP, 1);
    private static final Operation STORE = Operation.of(OperationKind.STORE, MAP, 1);

    private record Kernel(SnapshotRunner runner, Attribution attribution) {
        static Kernel of(String variant) {
            return of(Guest.bundled(Optional.of(variant)), BUNDLED);
        }

        static Kernel of(Guest guest, Handout handout) {
            SnapshotRunner runner = new SnapshotRunner(guest, Board.DEFAULT.withRam(16 * Board.MIB), RunControl.none());
            return new Kernel(runner, new Attribution(runner.locator(), handout.changesIn(guest)));
        }

        Diagnosis diagnose(Operation... operations) {
            Program program = Program.of(operations);
            Violation violation =
                    runner.run(program, InstructionBudget.PATIENT).violations().get(0);
            return Diagnoser.of(runner, attribution, program, violation).orElseThrow();
        }
    }

    private static Operation mmap(int protection, boolean isShared) {
        return Operation.mmap(new MapRequest(MapRequest.Descriptor.READ_WRITE, protection, isShared), 0x3000, 0);
    }

    private static Operation fork(Operation... child) {
        return Operation.fork(List.of(child), List.of());
    }

    @Test
    void aPageThatExecLeftMappedIsNamedWithItsMapper() {
        Diagnosis found = Kernel.of("bug-mmap-exec").diagnose(SHARED, LOAD, Operation.of(OperationKind.EXEC));

        assertThat(found.place().function()).isEqualTo("exec");
        assertThat(found.reason())
                .containsPattern("The page at 0x\\w+000, which \\w+ mapped")
                .contains("exec let it stay");
        assertThat(found.related()).singleElement().asString().startsWith("mapped at");
        assertThat(found.isWeak()).isFalse();
    }

    @Test
    void aChangedLineIsPreferredToTheHelperThatPanics() {
        Diagnosis found = Kernel.of("bug-mmap-remap").diagnose(mmap(1, false), LOAD, STORE);

        assertThat(found.where()).startsWith("kernel/mmap/");
        assertThat(found.isWeak()).isFalse();
    }

    @Test
    void anMunmapThatLeftItsMappingWrongIsNamed() {
        Address last = MAP.plus(0x2000);
        Diagnosis found = Kernel.of("bug-mmap-trim-end")
                .diagnose(SHARED, Operation.of(OperationKind.MUNMAP, last, 0x1000), LOAD.withAddress(last));

        assertThat(found.reason()).contains("the earlier munmap");
        assertThat(found.where()).startsWith("kernel/mmap/");
    }

    @Test
    void aLeakLeadsToTheChangedCodeThatHandledTheFrame() {
        Operation touch = STORE.withAddress(HEAP);
        Kernel kernel = Kernel.of("bug-cow-leak");
        Diagnosis found = kernel.diagnose(Operation.sbrk(0x1000), touch, fork(), touch);

        assertThat(kernel.attribution.isChanged(found.place())).isTrue();
        assertThat(found.reason()).contains("freed");
    }

    @Test
    void aPlaceInUnchangedCodeIsCalledWeakAndHasItsCallers() {
        Guest guest = Guest.bundled(Optional.of("bug-leak"));
        Map<String, String> sources = new HashMap<>(BUNDLED.kernelSources());
        sources.replaceAll(
                (file, text) -> String.join("\n", guest.kernelSource().text(file)));
        sources.remove("kernel/pipe.c");

        Diagnosis found = Kernel.of(guest, new Handout("one with the leak", sources, Optional.empty()))
                .diagnose();

        assertThat(found.isWeak()).isTrue();
        assertThat(found.reason()).contains("You have not changed", "The evidence for this line is weak");
        assertThat(found.related()).anyMatch(line -> line.startsWith("called from"));
    }
}
