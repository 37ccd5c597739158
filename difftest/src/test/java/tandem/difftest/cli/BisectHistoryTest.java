package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.EditedTree;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** A kernel's history, with one commit that does not build and one that is to blame. */
@Tag(Tags.GIT)
class BisectHistoryTest {
    private static final String CASE = """
            {"version": 1, "kind": "wrong-data", "program": [
              {"op": "sbrk", "by": 4096}, {"op": "load", "at": "heap + 64", "size": 8}]}""";

    @TempDir
    static Path folder;

    private static Path kernel;
    private static final List<String> IDS = new ArrayList<>();

    @BeforeAll
    static void makeHistory() throws IOException {
        kernel = Files.createDirectories(folder.resolve("course/xv6"));
        Shell.run("git init -q \"$1\"", kernel.getParent()).expectExit(0);
        Files.write(kernel.resolve("disk"), Guest.bundled(Optional.empty()).disk());
        Files.writeString(kernel.resolve("Makefile"), """
                kernel/kernel: source
                \tgrep -q ELF source && mkdir -p kernel && cp source $@
                fs.img: disk
                \tcp disk $@
                """);
        EditedTree edited = EditedTree.in(Files.createDirectory(folder.resolve("edited")))
                .replace(
                        "kernel/address_space.c",
                        "kalloc_zeroed();\n",
                        "address < 0x4000 ? kalloc_zeroed() : kalloc();\n")
                .build();
        byte[] right = Guest.bundled(Optional.empty()).kernel().bytes();
        byte[] wrong = Files.readAllBytes(edited.kernel());
        for (byte[] source : List.of(right, right, new byte[1], right, wrong, wrong)) {
            Files.write(kernel.resolve("source"), source);
            IDS.add(commit(kernel));
        }
    }

    private static String commit(Path tree) {
        String script = "cd \"$1\" && git add . && git -c user.name=test -c user.email=test@example.invalid"
                + " commit -q --allow-empty -m step && git rev-parse HEAD";
        return Shell.run(script, tree).expectExit(0).out().strip();
    }

    static Stream<List<Object>> faults() throws IOException {
        return Stream.of(
                List.of(Files.writeString(folder.resolve("case.json"), CASE)),
                List.of("--cmd", "echo hi", "--sanitize"),
                List.of("--grade", "lazytests"));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void namesTheKernelsCommitAndLeavesTheTreeAlone(List<Object> fault) {
        Stream<Object> flags = Stream.of("bisect", "--xv6", kernel, "--good", IDS.get(0), "--bad", "HEAD", "--json");

        JsonNode json = Cli.run(Stream.concat(flags, fault.stream()).toArray())
                .expectExit(1)
                .json();

        assertThat(json.path("commit").asText()).isEqualTo(IDS.get(4));
        assertThat(json.path("skipped").findValuesAsText("commit")).containsExactly(IDS.get(2));
        assertThat(Shell.run("git -C \"$1\" status --porcelain --ignored", kernel)
                        .out())
                .isEmpty();
    }

    @Test
    void anEndThatDoesNotBuildOrIsNotAsClaimedIsBadInput() {
        Function<Integer, String> from = good -> Cli.run(
                        "bisect", "--xv6", kernel, "--good", IDS.get(good), "--bad", IDS.get(3), "--cmd", "echo hi")
                .expectExit(2)
                .err();

        assertThat(from.apply(2)).contains("does not build", "make");
        assertThat(from.apply(0)).contains("passes the commands");
        assertThat(Cli.run("bisect", "--good", "a", "--bad", "b").expectExit(2).err())
                .contains("what makes a commit bad");
    }
}
