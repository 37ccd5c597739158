package tandem.difftest.guest.sanitize;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.EditedTree;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** Each check catches a bug that is planted in a copy of the bundled kernel, and is silent on correct kernels. */
@Tag(Tags.QEMU)
class SanitizerTest {
    private static final String CALLS = "kernel/sys_process.c";
    private static final String FORK = "    return process_fork();";

    @TempDir
    Path folder;

    /** Has sys_fork begin with this code. */
    private EditedTree planting(String code, String... flags) throws IOException {
        return EditedTree.in(folder)
                .replace(
                        CALLS,
                        "#define UNUSED",
                        "#include \"kernel/mutex.h\"\n#include \"kernel/riscv.h\"\n#define UNUSED")
                .replace(CALLS, FORK, code + "\n" + FORK)
                .build(flags);
    }

    private JsonNode fault(String command, String kind, Object... more) {
        List<Object> arguments = new ArrayList<>(List.of(command, "--sanitize", "--json", "--cmd", "echo hi"));
        arguments.addAll(List.of("--kernel", folder.resolve("kernel/kernel"), "--disk", folder.resolve("fs.img")));
        arguments.addAll(List.of(more));
        JsonNode fault = Cli.run(arguments.toArray()).expectExit(1).json().path("sanitizer");
        assertThat(fault.path("kind").asText()).isEqualTo(kind);
        return fault;
    }

    /** For each stack, its role and its line in sys_process.c. */
    private static List<String> story(JsonNode fault) {
        return fault.path("stacks")
                .valueStream()
                .map(stack -> stack.path("role").asText().replaceAll(" (by|on) hart .", "") + ": "
                        + stack.findValues("source").stream()
                                .filter(line -> line.path("file").asText().equals(CALLS))
                                .map(line -> line.path("text").asText())
                                .findFirst()
                                .orElse(""))
                .toList();
    }

    @Test
    void aDoubleFreeHasItsThreeStacksInRunAndDiffAndCheck() throws IOException {
        planting("void *page = kalloc();\nkfree(page); // one\nkfree(page); // two");
        Path recording = folder.resolve("run.tandem");

        JsonNode alone = fault("run", "double-free");
        JsonNode inLockstep = fault("diff", "double-free", "--qemu", Qemus.any(), "--record", recording);
        Cli check = Cli.run("check", "--sanitize", recording, "--json").expectExit(1);

        assertThat(story(alone))
                .containsExactly(
                        "freed again: kfree(page); // two",
                        "freed: kfree(page); // one",
                        "allocated: void *page = kalloc();")
                .isEqualTo(story(inLockstep));
        assertThat(check.json().findValue("sanitizer").path("index")).isEqualTo(inLockstep.path("index"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"page[100] = 1;", "page[0] = 0;", "(void)page[1];"})
    void anAccessToAFreePageIsCaughtAtTheInstruction(String access) throws IOException {
        planting("volatile long *page = kalloc();\nkfree((void *)page);\n" + access);

        assertThat(story(fault("run", "use-after-free")))
                .containsExactly(
                        "used: " + access, "freed: kfree((void *)page);", "allocated: volatile long *page = kalloc();");
    }

    @ParameterizedTest
    @CsvSource({"4000, 4,0", "5000, 5,0", "9000, 9,0"})
    void aLargeFrameIsNamedWithItsSizeEvenIfItStepsOverTheGuard(int bytes, int thousands, int hundreds)
            throws IOException {
        planting("char array[%d];\nget_user(array, 0, 8);".formatted(bytes));

        assertThat(fault("run", "stack-overflow").path("summary").asText())
                .matches("sys_fork \\w+ a frame of %d,%d\\d\\d bytes.*".formatted(thousands, hundreds));
    }

    @Test
    void aTrampolineWithoutAFenceIsCaught() {
        Cli run = Cli.run("run", "--sanitize", "--variant", "bug-no-flush", "--cmd", "lazytests");

        assertThat(run.expectExit(1).err()).contains("FAIL: stale-translation", "csrw satp", "used by hart 0");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aChangeToTheKernelsOwnTableNeedsAFence(boolean fences) throws IOException {
        planting("""
                pagetable_t root = (pagetable_t)(csr_read(satp) << 12);
                volatile char *at = (char *)(1L << 33);
                vm_map(root, 1L << 33, kalloc_zeroed(), PTE_RW);
                (void)*at;
                *vm_lookup(root, 1L << 33) = (uint64_t)kalloc_zeroed() >> 2 | PTE_RW | PTE_VALID;
                %s
                (void)at[1];
                vm_forget(root, 1L << 33);
                """.formatted(fences ? "__asm__ volatile(\"sfence.vma %0\" : : \"r\"(at) : \"memory\");" : ""));

        if (fences) {
            Cli.run("run", "--sanitize", "--xv6", folder, "--cmd", "echo hi").expectExit(0);
        } else {
            assertThat(story(fault("run", "stale-translation")))
                    .satisfiesExactly(
                            change -> assertThat(change).startsWith("PTE changed: *vm_lookup"),
                            use -> assertThat(use).isEqualTo("used: (void)at[1];"));
        }
    }

    @ParameterizedTest
    @CsvSource({"bug-dirty-page, dirty-page, translate", "bug-freed-frame, freed-page-mapped, heap_move_break"})
    void aPageThatAProcessShouldNotHaveIsTracedToItsFunction(String variant, String kind, String function) {
        JsonNode fault = Cli.run("run", "--sanitize", "--variant", variant, "--cmd", "lazytests", "--json")
                .expectExit(1)
                .json()
                .path("sanitizer");

        assertThat(fault.path("kind").asText()).isEqualTo(kind);
        assertThat(fault.at("/stacks/0/backtrace/1/source/function").asText()).isEqualTo(function);
    }

    @Test
    void twoHartsThatWaitForEachOtherAreACycle() throws IOException {
        EditedTree.in(folder)
                .replace("kernel/scheduler.c", "void scheduler_run(void) {", """
                        static struct spinlock left, right;
                        void scheduler_run(void) {
                            static int arrivals;
                            bool is_first = __atomic_fetch_add(&arrivals, 1, __ATOMIC_SEQ_CST) == 0;
                            spin_lock(is_first ? &left : &right);
                            while (!*(void *volatile *)(is_first ? &right : &left))
                                continue;
                            spin_lock(is_first ? &right : &left);
                        """)
                .build();

        assertThat(fault("run", "deadlock", "--harts", 2).path("summary").asText())
                .containsPattern("hart . waits for left, which hart . holds")
                .containsPattern("hart . waits for right, which hart . holds");
    }

    @ParameterizedTest
    @CsvSource({"spinlock, spin_lock", "mutex, mutex_lock"})
    void aLockThatIsTakenTwiceIsShownBothTimes(String type, String take) throws IOException {
        planting("static struct %s own;\n%2$s(&own); // one\n%2$s(&own); // two".formatted(type, take));

        JsonNode fault = fault("run", "deadlock");

        assertThat(fault.path("summary").asText()).contains("own", "which it holds itself");
        assertThat(String.join("\n", story(fault)))
                .containsPattern("taken.*// one")
                .containsPattern("wanted.*// two");
    }

    @Test
    void aKernelMayCountItsFreePagesAndTakeThemOffTheListUnderAnyName() throws IOException {
        planting("""
                extern struct { struct spinlock lock; void **freed; } kmem;
                kfree(kalloc());
                for (void **each = kmem.freed; each != NULL; each = *(void *volatile *)each)
                    continue;
                void **page = kmem.freed;
                kmem.freed = *page;
                memset(page, 1, PAGE_SIZE);
                kfree(page);
                """);

        Cli.run("run", "--sanitize", "--xv6", folder, "--cmd", "echo hi").expectExit(0);
    }

    @Test
    void aListForEachHartIsFollowed() throws IOException {
        EditedTree tree = EditedTree.in(folder);
        Path allocator = folder.resolve("kernel/kalloc.c");
        Files.writeString(
                allocator,
                Files.readString(allocator)
                        .replace("*freed;", "*freed[8];")
                        .replace("kmem.freed", "kmem.freed[(uintptr_t)__builtin_frame_address(0) / 8192 % 8]"));
        tree.replace(CALLS, FORK, "if (this_process()->pid > 1) { char *p = kalloc(); kfree(p); p[99] = 1; }" + FORK)
                .build();

        fault("run", "use-after-free", "--harts", 3);
    }

    @ParameterizedTest
    @CsvSource({
        "cow, cowtest",
        "cow-count-outside, cowtest",
        "cow-count-both, lazytests",
        "mmap, mmaptest",
        "superpages, pgtbltest"
    })
    void aCorrectKernelDrawsNoReportAndRunsAsItDoesUnwatched(String variant, String command) {
        List<Object> plain = List.of("run", "--variant", variant, "--cmd", command, "--harts", 3, "--json");

        JsonNode watched = Cli.run(
                        Stream.concat(plain.stream(), Stream.of("--sanitize")).toArray())
                .expectExit(0)
                .json();

        assertThat(watched.path("notes")).isEmpty();
        assertThat(watched.path("instructions"))
                .isEqualTo(Cli.run(plain.toArray()).json().path("instructions"));
    }

    @Test
    void aMissingSymbolIsNamedWithTheChecksThatItTurnsOff() throws IOException {
        planting("", "-Dkfree=give_back", "-Dmutex_lock=take");

        assertThat(Cli.run("run", "--sanitize", "--xv6", folder, "--cmd", "echo hi")
                        .expectExit(0)
                        .err())
                .contains("no symbol kfree, so the sanitizer does not check freed pages", "does not check sleep locks");
    }

    @Test
    void aKindCanBeTurnedOffAndEachReportSaysSo() {
        Object[] run = {"run", "--variant", "bug-dirty-page", "--memory", "16M", "--cmd", "lazytests"};
        Function<String, Cli> with = flags -> Cli.run(
                Stream.concat(Stream.of(run), Stream.of(flags.split(" "))).toArray());

        assertThat(with.apply("--sanitize").expectExit(1).err()).contains("give --sanitize-off dirty-page to go on");
        assertThat(with.apply("--sanitize --sanitize-off deadlock")
                        .expectExit(1)
                        .err())
                .contains("did not report deadlock", "--sanitize-off dirty-page,deadlock");
        assertThat(with.apply("--sanitize-off dirty-page").expectExit(0).err()).contains("did not report dirty-page");
        assertThat(with.apply("--sanitize-off dirt").expectExit(2).err()).contains("double-free, use-after-free");
    }
}
