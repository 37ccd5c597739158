package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.Cli;

class GradeCommandTest {
    @TempDir
    Path folder;

    /** The bundled kernel with one string changed. */
    private Path kernelSaying(String text, String instead) throws IOException {
        String elf = new String(Guest.bundled(Optional.empty()).kernel().bytes(), StandardCharsets.ISO_8859_1);
        assertThat(elf).contains(text);
        return Files.write(folder.resolve("kernel"), elf.replace(text, instead).getBytes(StandardCharsets.ISO_8859_1));
    }

    private Path disk() throws IOException {
        return Files.write(
                folder.resolve("fs.img"), Guest.bundled(Optional.empty()).disk());
    }

    @Test
    void theBundledKernelPassesAndJunitXmlSaysSo() {
        Path xml = folder.resolve("grade.xml");
        Cli result =
                Cli.run("grade", "--quick", "--memory", "32M", "--junit", xml).expectExit(0);
        assertThat(result.out().lines()).hasSize(4).allMatch(line -> line.startsWith("PASS"));
        assertThat(xml).content().contains("tests=\"4\" failures=\"0\"", "name=\"lazy-sbrk\"");
    }

    @Test
    void anEagerKernelIsToldSo() {
        Cli result = Cli.run("grade", "--variant", "eager", "--memory", "32M", "--only", "vmprint,lazy-sbrk,lazytests")
                .expectExit(1);
        assertThat(result.out())
                .containsPattern("PASS +vmprint")
                .containsPattern("FAIL +lazy-sbrk +sbrk is eager")
                .containsPattern("FAIL +lazytests .*FAILED");
    }

    @Test
    void aPanicFailsItsCheckWithABacktrace() {
        Cli result = Cli.run("grade", "--variant", "no-handler", "--only", "lazy-sbrk")
                .expectExit(1);
        assertThat(result.out()).contains("panicked with 'uvmunmap: not mapped'", "<panic>");
    }

    @ParameterizedTest
    @CsvSource({"'page table ', 'page fable ', printed no 'page table", "' pa 0x', ' pa 0y', memory holds"})
    void aPageTableThatIsMissingOrMisprintedFails(String text, String instead, String reason) throws IOException {
        Cli result = Cli.run("grade", "--kernel", kernelSaying(text, instead), "--disk", disk(), "--only", "vmprint");
        assertThat(result.expectExit(1).out()).contains(reason);
    }
}
