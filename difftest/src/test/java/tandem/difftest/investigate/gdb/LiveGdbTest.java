package tandem.difftest.investigate.gdb;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.EditedTree;
import tandem.difftest.testing.Tags;

/** A real GDB on a run that is going on. */
@Tag(Tags.GDB)
class LiveGdbTest {
    private static final String WHERE = "printf \"at %d\\n\", $index\n";

    @TempDir
    Path folder;

    private static List<Long> positions(String transcript) {
        return Pattern.compile("(?m)^at (\\d+)$")
                .matcher(transcript)
                .results()
                .map(found -> Long.valueOf(found.group(1)))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void aCalledFunctionGivesItsResultAndAStepBackPassesOverIt(int harts) throws IOException {
        Debuggee debuggee = Debuggee.live("--harts", harts, "--sanitize", "--cmd", "echo hi");
        String transcript = debuggee.gdb("break sys_exit\ncontinue\ndelete\nstepi\nset $before = $pc\nstepi\n"
                + "print sys_getpid(0)\nreverse-stepi\nprint $pc == $before\nstepi\nprint sys_getpid(0)\ndetach");
        assertThat(transcript).contains("$1 = 3\n", "$2 = 1\n", "$3 = 3\n");
        assertThat(debuggee.result().expectExit(0).out()).containsOnlyOnce("\nhi\n");
    }

    @Test
    void aWriteStaysInThePastAndGivesUpTheFuture() throws IOException {
        Path disk = folder.resolve("saved.img");
        Debuggee debuggee = Debuggee.live("--program", "echo", "--save-disk", disk, "--cmd", "echo hi there > note");
        String transcript = debuggee.gdb("""
                break echo.c:main
                continue
                break sys_exit
                continue
                reverse-continue
                set var ((char **) $a1)[1][0] = 'p'
                set $a0 = 2
                set $index = 5
                reverse-continue
                continue
                print ((char **) $a1)[1]
                delete
                continue
                continue""");
        debuggee.result().expectExit(0);
        assertThat(transcript).contains("\"pi\"", "Could not write register \"index\"", "exited normally");
        assertThat(new DiskImage(Files.readAllBytes(disk)).files().get("note"))
                .asString()
                .isEqualTo("pi\n");
    }

    @Test
    void goingBackAndForthRepeatsNeitherOutputNorCommands() throws IOException {
        Debuggee debuggee = Debuggee.live("--harts", 2, "--cmd", "echo one", "--cmd", "echo two");
        String transcript = debuggee.gdb("break sys_exit\n" + ("continue\n" + WHERE).repeat(2)
                + ("reverse-continue\n" + WHERE).repeat(2) + ("continue\n" + WHERE).repeat(2) + "detach");
        List<Long> stops = positions(transcript);
        assertThat(stops).containsExactly(stops.get(0), stops.get(1), stops.get(0), 0L, stops.get(0), stops.get(1));
        assertThat(debuggee.result().expectExit(0).out())
                .contains("$ echo one\none\n$ echo two\ntwo\n$ ")
                .containsOnlyOnce("echo one");
    }

    @Test
    void stepsFollowEcallAndSretInTheProgramThatTheMonitorChose() throws IOException {
        Debuggee debuggee = Debuggee.live("--cmd", "ls", "--cmd", "echo hi");
        String mode = "printf \"at %d\\n\", $priv\n";
        String transcript = debuggee.gdb("monitor program nothing\nmonitor program user/_echo\nsharedlibrary\n"
                + "break *write\ncontinue\ninfo threads\ndelete\nstepi\nx/i $pc\n" + mode + "stepi\n" + mode
                + "break *($sepc + 4)\ncontinue\ndelete\nreverse-stepi\nx/i $pc\n" + mode + "stepi\n" + mode + "kill");
        assertThat(transcript).contains("user mode, in echo", "ecall", "sret", "there is no program 'nothing'");
        assertThat(positions(transcript)).containsExactly(0L, 1L, 1L, 0L);
        assertThat(debuggee.result().expectExit(3).err()).contains("GDB ended the run");
    }

    @Test
    void aPanicAndAReportOfTheSanitizerStopAndAWatchpointLeadsToTheCause() throws IOException {
        EditedTree tree = EditedTree.in(folder)
                .replace("kernel/sys_process.c", "    return process_fork();", """
                static volatile long *volatile kept;
                kept = kalloc();
                kfree((void *)kept);
                (void)kept[9];
                kept = (long *)8;
                kfree((void *)kept);
                return process_fork();""")
                .build();
        Debuggee debuggee = Debuggee.live(
                "--kernel", tree.kernel(), "--disk", folder.resolve("fs.img"), "--sanitize", "--cmd", "echo hi");
        String transcript = debuggee.gdb("continue\ninfo line *$pc\nset $kept = &kept\ncontinue\nbacktrace\n"
                + "watch *$kept\nreverse-continue\ninfo line *$pc\nkill");
        Function<String, String> line = text -> "Line " + lineOf(tree, text) + " of";
        assertThat(transcript)
                .containsSubsequence(
                        "SIGABRT",
                        line.apply("kept[9]"),
                        "SIGABRT",
                        "#0  panic",
                        "sys_fork",
                        "New value",
                        line.apply("(long *)8"))
                .contains("use-after-free", "PANIC: the kernel panicked with 'kfree: not a page");
        assertThat(debuggee.result().expectExit(1).err()).contains("use-after-free");
    }

    private static String lineOf(EditedTree tree, String text) {
        try {
            return tree.lineOf("kernel/sys_process.c", text).replaceFirst(".*:", "");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    void aWatchpointOnAProgramsVariableSeesOnlyItsOwnAccesses() throws IOException {
        Debuggee debuggee = Debuggee.live("--program", "echo", "--cmd", "echo hi");
        String transcript = debuggee.gdb(
                "break echo.c:main\ncontinue\ndelete\nrwatch -l ((long *) $a1)[1]\ncontinue\ninfo threads\n" + WHERE
                        + "continue\nreverse-continue\n" + WHERE + "kill");
        debuggee.result();
        assertThat(transcript).contains("Hardware read watchpoint", "in echo");
        List<Long> stops = positions(transcript);
        assertThat(stops).containsExactly(stops.get(0), stops.get(0) - 1);
    }

    @Test
    void aRunThatNoDebuggerJoinsDoesNotPass() {
        assertThat(Cli.run("run", "--gdb", 0, "--cmd", "ls", "--timeout", "300ms")
                        .expectExit(3)
                        .err())
                .contains("time limit");
    }
}
