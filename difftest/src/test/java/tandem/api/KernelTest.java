package tandem.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.Example;
import net.jqwik.api.Shrinkable;
import org.junit.jupiter.api.Tag;
import tandem.difftest.fuzz.targets.memory.finding.CaseFile;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class KernelTest {
    private static Stream<HeapProgram> programs(int count) {
        return HeapProgram.any().generator(1).stream(new Random(1)).limit(count).map(Shrinkable::value);
    }

    @Example
    void aPlantedBugFailsAProgramThatTheCorrectKernelHandles() throws IOException {
        Kernel buggy = Kernel.bundled("bug-span");
        HeapProgram failing = programs(2000)
                .filter(program -> catchThrowable(() -> buggy.assertHandles(program)) instanceof AssertionError)
                .findFirst()
                .orElseThrow();

        Kernel.bundled().assertHandles(failing);
        try (ScratchFolder scratch = ScratchFolder.create()) {
            assertThat(CaseFile.read(Files.writeString(scratch.resolve("case"), failing.toString())))
                    .isEqualTo(failing.program);
        }
    }

    @Example
    void aTreeThatIsNotThereIsNamed() {
        assertThatThrownBy(() -> Kernel.ofTree(Path.of("nowhere")))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("nowhere: no such folder");
    }
}
