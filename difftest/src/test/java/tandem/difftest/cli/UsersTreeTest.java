package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.tree.Xv6Tree;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.SmallTree;
import tandem.difftest.testing.Tags;

/** What a new user does with a tree of their own. */
@Tag(Tags.QEMU)
class UsersTreeTest {
    /** Stores just past 16M with no handler set, and else ends well. Its look at PMP ends the probe. */
    private static final String NEEDS_MORE = "csrrs zero, pmpaddr0, zero; li t0, 0x81000000; sd zero, 0(t0);"
            + " li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0); end: jal zero, end";

    @TempDir
    Path folder;

    private SmallTree tree;

    @BeforeEach
    void writeTheSources() throws IOException {
        tree = SmallTree.in(folder.resolve("my xv6"));
    }

    private Cli tandem(String words, Object... more) {
        Stream<Object> command = Stream.of((Object[]) words.split(" "));
        return Cli.run(Stream.of(command, Stream.<Object>of("--xv6", tree.top(), "--json"), Arrays.stream(more))
                .flatMap(part -> part)
                .toArray());
    }

    @Test
    void everyCommandNamesTheNewerSourceAndNoneRunsTheMakefile() throws IOException {
        tree.built().touch("kernel/main.c");
        List<Path> before = tree.files();
        String qemu = "--qemu=" + Qemus.any();
        Path recording = folder.resolve("recording");

        List<Cli> results = List.of(
                tandem("run"),
                tandem("diff", qemu, "--record", recording),
                tandem("check", recording),
                tandem("grade --only lazy-sbrk"),
                tandem("fuzz --programs 1 --jobs 1 --lockstep none", qemu, "--out", folder.resolve("campaign")),
                tandem("bench --only run --workload boot --repeat 1", qemu));

        assertThat(results).allSatisfy(result -> {
            assertThat(result.expectExit(0).err()).contains("kernel/main.c is newer");
            assertThat(result.json().get("notes").toString()).containsOnlyOnce("kernel/main.c is newer");
        });
        assertThat(tree.files()).isEqualTo(before);
    }

    @Test
    void aMissingBuildSuggestsTheFlagThatMakesIt() {
        assertThat(tandem("run").expectExit(2).err()).contains("no such file; add --build");
        assertThat(Cli.run("run", "--xv6", tree.top().resolve("kernel"))
                        .expectExit(2)
                        .err())
                .contains("the top of the tree, which is " + tree.top());
        assertThat(tree.top().resolve("ran")).doesNotExist();

        assertThat(tandem("run --build").expectExit(0).err()).isEmpty();
        assertThat(tree.top().resolve("ran")).exists();
        assertThat(Cli.run("run", "--build").expectExit(2).err()).contains("--xv6");
    }

    @Test
    void aFailedMakeShowsItsOutputAndTheOldKernelDoesNotRun() throws IOException {
        tree.built().write("kernel/main.c", "a mistake\n");
        Cli result = tandem("run --build").expectExit(2);

        assertThat(result.err()).contains("'make kernel/kernel fs.img' failed", "kernel/main.c:a mistake");
        assertThat(result.json().get("reason").asText()).contains("a mistake");
    }

    @Test
    void aWarningThatTheMakefileMakesFatalComesWithTheFlagThatAllowsIt() throws IOException {
        tree.write(
                "Makefile",
                "kernel/kernel:\n\techo 'void f(void) { int x; }' | cc -Wall -Werror -fsyntax-only -x c -\n");

        assertThat(tandem("run --build").expectExit(2).err()).contains("add -Wno-error=unused-variable to CFLAGS");
    }

    @Test
    void theTimeLimitEndsAMakeThatDoesNot() throws IOException {
        tree.write("Makefile", "kernel/kernel:\n\tsleep 600\n");
        assertThat(tandem("run --build --timeout 300ms").expectExit(3).err()).contains("while make ran");
    }

    @ParameterizedTest
    @ValueSource(strings = {"run", "diff"})
    void memoryComesFromTheTreeAndTooLittleIsNamedWithItsFlag(String name) throws IOException {
        Object[] qemu = name.equals("diff") ? new Object[] {"--qemu", Qemus.any()} : new Object[0];
        Files.write(
                tree.top().resolve("ready/kernel"),
                BareMetal.raw(NEEDS_MORE).kernel().bytes());
        tree.write("kernel/memlayout.h", "#define PHYSTOP (0x80000000 + 32*1024*1024)\n");
        Cli tooLittle = tandem(name + " --build", qemu).expectExit(3);

        assertThat(tooLittle.err()).contains("PHYSTOP needs 32M of RAM, but the Makefile's -m gives 16M");
        assertThat(tooLittle.json().get("reason").asText())
                .containsSubsequence(
                        "traps for ever",
                        "The first trap was store_access_fault at 0x800000",
                        "a store to 0x81000000, beyond the 16M of RAM",
                        "--memory 32M");
        assertThat(tandem(name + " --memory 32M", qemu).expectExit(0).err()).isEmpty();

        tree.write("conf/lab.mk", "MEMORY = 32M\n");
        assertThat(tandem(name + " --build", qemu).expectExit(0).err()).isEmpty();
    }

    @Test
    void anyOtherFirstTrapIsNamedWithoutThatFlag() throws IOException {
        Path kernel = Files.write(
                folder.resolve("kernel"),
                BareMetal.raw("csrrs zero, pmpaddr0, zero; ld t0, 8(zero)")
                        .kernel()
                        .bytes());
        assertThat(Cli.run("run", "--kernel", kernel, "--json").expectExit(3).out())
                .contains("The first trap was load_access_fault at 0x80000004", "with tval 0x8")
                .doesNotContain("--memory");
    }

    @Test
    void insideATreeTheBundledKernelSaysThatItIsNotThatOne() {
        assertThat(runIn(tree.top()).err()).contains("bundled kernel").endsWith("--xv6 .");
        Cli below = runIn(tree.top().resolve("user"));
        assertThat(below.json().get("notes").get(0).asText()).endsWith("--xv6 ..");
        assertThat(runIn(tree.top(), "--variant", "eager").err()).isEmpty();

        assertThat(Stream.of(".", "..", "../xv6", "../xv6/kernel", "target/xv6"))
                .allSatisfy(ours -> assertThat(Xv6Tree.around(Path.of(ours))).isEmpty());
    }

    private static Cli runIn(Path place, Object... flags) {
        String classes = Stream.of(System.getProperty("java.class.path").split(":"))
                .map(entry -> Path.of(entry).toAbsolutePath().toString())
                .collect(Collectors.joining(":"));
        Stream<Object> first = Stream.of(place, System.getProperty("java.home"), classes);
        return Shell.run(
                        "cd \"$1\" && \"$2/bin/java\" -cp \"$3\" tandem.difftest.cli.Main run --json \"${@:4}\"",
                        Stream.concat(first, Stream.of(flags)).toArray())
                .expectExit(0);
    }
}
