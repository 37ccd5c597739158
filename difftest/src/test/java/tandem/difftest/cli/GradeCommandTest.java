package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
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
import tandem.difftest.testing.SmallTree;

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

    @ParameterizedTest
    @CsvSource({
        "cow, cow-fork, 0, a store copies that page alone",
        "cow-last-copies, cow-fork, 0, a store copies that page alone",
        "mmap, cow-fork, 1, fork copies",
        "mmap, lazy-mmap, 0, mmap maps nothing",
        "mmap-eager, lazy-mmap, 1, mmap is eager",
        "superpages, superpages, 0, is one page",
        "eager, superpages, 1, small pages",
        "bug-super-fork-short, superpages, 1, lacks the end"
    })
    void aLabIsLookedForInThePageTables(String variant, String check, int exit, String reason) {
        assertThat(Cli.run("grade", "--variant", variant, "--only", check)
                        .expectExit(exit)
                        .out())
                .contains(reason);
    }

    @Test
    void theLabsThatAKernelHasAreFoundAndTheirSuitesRun() {
        JsonNode json = Cli.run("grade", "--variant", "mmap", "--quick", "--memory", "16M", "--json")
                .expectExit(0)
                .json();
        assertThat(json.get("labs").valueStream().map(JsonNode::asText)).containsExactly("lazy", "mmap");
        assertThat(json.get("checks").findValuesAsText("name"))
                .contains("lazy-mmap", "mmaptest")
                .doesNotContain("cowtest");
    }

    @Test
    void aClassGetsOneTableInWhichBrokenTreesAndOddNamesAreJustRows() throws IOException {
        Path good = SmallTree.in(folder.resolve("good")).built().top();
        Path odd = SmallTree.in(folder.resolve("x;=1+1,\"<script>")).built().top();
        Files.writeString(odd.resolve("kernel/kernel"), "not a kernel");
        Path csv = folder.resolve("class.csv");
        Path html = folder.resolve("class.html");
        Cli result = Cli.run(
                "grade",
                odd,
                folder.resolve("missing"),
                good,
                "--only",
                "lazy-sbrk",
                "--csv",
                csv,
                "--html",
                html,
                "--json");

        assertThat(result.expectExit(3)
                        .json()
                        .get("trees")
                        .valueStream()
                        .map(tree -> tree.get("verdict").asText()))
                .containsExactly("undecided", "undecided", "pass");
        assertThat(Files.readAllLines(csv))
                .hasSize(4)
                .element(1)
                .asString()
                .contains("x;'=1+1,\"\"<script>\",undecided");
        assertThat(html).content().contains("&lt;script&gt;").doesNotContain("<script>", "<th>labs");
    }

    @Test
    void aTreeThatRunsOutOfTimeIsUndecided() throws IOException {
        Path slow = SmallTree.in(folder.resolve("slow")).built().top();
        Cli result = Cli.run("grade", slow, "--only", "usertests", "--tree-timeout", "0.2s");
        assertThat(result.expectExit(3).out()).contains("time limit");
    }
}
