package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.EditedTree;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Toolchain;

/** A grade says what it has not checked, and whose test programs it has believed. */
class GradeEvidenceTest {
    /** What vmprint prints from 2024 on, behind a system call that takes the place of uptime. */
    private static final String KPGTBL = """
            static void list(pagetable_t table, int level, uint64_t start) {
                for (uint64_t slot = 0; slot < 512; slot++) {
                    uint64_t entry = table[slot], address = start + (slot << (12 + 9 * level));
                    if (entry & 1)
                        printf("%s0x%016lx: pte 0x%016lx pa 0x%016lx\\n", &" .. .. .."[3 * level],
                               address, entry, entry >> 10 << 12);
                    if ((entry & 15) == 1)
                        list((pagetable_t)(entry >> 10 << 12), level - 1, address);
                }
            }
            int64_t sys_uptime(UNUSED const struct trapframe *caller) {
                printf("page table 0x%016lx\\n", (uint64_t)this_process()->space.table);
                list(this_process()->space.table, 2, 0);
            """;

    @TempDir
    Path folder;

    private Path tree(String name, String makefile) throws IOException {
        byte[] kernel = Guest.bundled(Optional.empty()).kernel().bytes();
        return PatchedKernel.tree(folder.resolve(name), kernel, makefile + "\nQEMUOPTS = -m 8M\n");
    }

    private static byte[] replaced(byte[] bytes, String old, String replacement) {
        String text = new String(bytes, StandardCharsets.ISO_8859_1);
        assertThat(text.contains(old)).as(old).isTrue();
        return text.replace(old, replacement).getBytes(StandardCharsets.ISO_8859_1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"util", "syscall", "traps", "lock", "fs", "thread"})
    void aLabWithoutChecksIsUndecided(String lab) throws IOException {
        Path tree = tree(lab, "LAB = " + lab);

        assertThat(Cli.run("grade", "--xv6", tree).expectExit(3).out())
                .contains("Tandem has no checks for the " + lab + " lab");
        Cli.run("grade", "--xv6", tree, "--only", "lazy-sbrk").expectExit(0);
    }

    @Test
    void withoutAMakefileTheTestProgramsGiveTheLabAway() throws IOException {
        Path tree = tree("traps", "");
        byte[] disk = replaced(Files.readAllBytes(tree.resolve("fs.img")), "lazytests", "alarmtest");
        for (String suite : List.of("cowtest", "mmaptest", "pgtbltest")) {
            disk = replaced(disk, suite, suite.toUpperCase(Locale.ROOT));
        }
        Files.write(tree.resolve("fs.img"), disk);

        assertThat(Cli.run("grade", "--xv6", tree).expectExit(3).out()).contains("no checks for the traps lab");
    }

    @Test
    void everyReportSaysWhoseTestProgramsRan() throws IOException {
        Path tree = tree("student", "LAB = lazy");
        List<Path> files = Stream.of("xml", "csv", "html").map(folder::resolve).toList();

        Cli one = Cli.run(
                        "grade",
                        "--xv6",
                        tree,
                        "--only",
                        "lazytests",
                        "--junit",
                        files.get(0),
                        "--csv",
                        files.get(1),
                        "--html",
                        files.get(2))
                .expectExit(0);
        Cli several = Cli.run("grade", tree, "--only", "lazytests").expectExit(0);
        JsonNode staff = Cli.run(
                        "grade", "--xv6", tree, "--only", "lazytests", "--disk", tree.resolve("fs.img"), "--json")
                .expectExit(0)
                .json();

        String advice = "give their disk with --disk";
        assertThat(one.out()).contains("the tree's own 'lazytests' printed");
        assertThat(List.of(one.err(), several.out()))
                .allSatisfy(text -> assertThat(text).contains(advice));
        assertThat(files).allSatisfy(file -> assertThat(file).content().contains(advice));
        assertThat(staff.get("test_programs").asText()).isEqualTo("given");
        assertThat(staff.get("notes").toString()).contains("the disk that --disk names");
    }

    private Path pageTableLab(String body) throws IOException {
        EditedTree edited = EditedTree.in(folder)
                .replace(
                        "kernel/sys_process.c",
                        "int64_t sys_uptime(UNUSED const struct trapframe *caller) {\n",
                        "#include \"kernel/print.h\"\n" + body)
                .build("-Wno-unused-function");
        return withKpgtblStub(edited.top());
    }

    /** Adds a program to the tree's disk whose stub gives kpgtbl the number of uptime. */
    private static Path withKpgtblStub(Path tree) throws IOException {
        Files.writeString(tree.resolve("stub.S"), ".globl _start, kpgtbl\n_start:\nkpgtbl: li a7, 14\necall\n");
        Shell.run("cd \"$1\" && \"$2\" -nostdlib -static -Wl,-n -o stub stub.S", tree, Toolchain.GCC)
                .expectExit(0);
        DiskImage disk = new DiskImage(Files.readAllBytes(tree.resolve("fs.img")));
        disk.add("stub", Files.readAllBytes(tree.resolve("stub")));
        Files.write(tree.resolve("fs.img"), disk.bytes());
        return tree;
    }

    static Stream<Arguments> printers() {
        String call = "list(this_process()->space.table, 2, 0);";
        return Stream.of(
                Arguments.of(KPGTBL, 0, "entries match the page table in memory"),
                Arguments.of(
                        KPGTBL.replace("printf(\"page table", "if (0) printf(\"page table")
                                .replace(call, ""),
                        1,
                        "kpgtbl printed no 'page table"),
                Arguments.of(KPGTBL.replace("12 + 9 * level", "12"), 1, "memory holds '..0x0000003fc0000000: pte"));
    }

    @ParameterizedTest(name = "{2}")
    @MethodSource("printers")
    void from2024VmprintIsCalledThroughKpgtbl(String body, int exit, String reason) throws IOException {
        Cli result = Cli.run("grade", "--xv6", pageTableLab(body), "--only", "vmprint", "--memory", "16M");

        assertThat(result.expectExit(exit).out()).contains(reason);
    }

    @Test
    void thatYearsLabHasVmprintAmongItsChecks() throws IOException {
        Path tree = withKpgtblStub(tree("pgtbl", "LAB = pgtbl"));
        // This ends usertests early.
        Files.write(tree.resolve("kernel/kernel"), PatchedKernel.with("sys_pipe", PatchedKernel.PANIC));

        JsonNode json = Cli.run("grade", "--xv6", tree, "--lab", "pgtbl", "--quick", "--json")
                .expectExit(1)
                .json();

        assertThat(json.get("checks").findValuesAsText("name"))
                .containsExactly("vmprint", "superpages", "pgtbltest", "usertests");
    }
}
