package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.bench.TandemProcess;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.PseudoTerminal;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Gdb;
import tandem.difftest.testing.OwnProcess;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Tags;

/** {@code tandem qemu}, started as xv6's Makefiles start QEMU. */
class QemuCommandTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final String MACHINE = "-machine virt -bios none -m 16M -smp 3 -nographic";
    private static final String DISK =
            "-global virtio-mmio.force-legacy=false -device virtio-blk-device,drive=x0,bus=virtio-mmio-bus.0"
                    + " -drive if=none,format=raw,id=x0,file=";

    @TempDir
    Path folder;

    private Path kernel;
    private Path disk;

    /** A run on pipes. */
    private final class Piped implements AutoCloseable {
        final TailBuffer output = new TailBuffer(1 << 20);
        final ChildProcess process;

        Piped(String... more) throws IOException {
            process =
                    new ChildProcess(OwnProcess.command(folder, arguments(more).toArray()), output);
        }

        void type(String keys) throws IOException {
            process.input().write(keys.getBytes(StandardCharsets.UTF_8));
            process.input().flush();
        }

        void await(BooleanSupplier condition) {
            for (long start = System.nanoTime(); !condition.getAsBoolean(); ) {
                boolean isOver =
                        process.awaitExit(Duration.ofMillis(1)) || System.nanoTime() - start > PATIENCE.toNanos();
                assertThat(isOver && !condition.getAsBoolean())
                        .as("giving up after %s%s", output, process.errorText())
                        .isFalse();
            }
        }

        Piped booted() {
            await(() -> output.toString().endsWith("$ "));
            return this;
        }

        String command(String line) throws IOException {
            long start = output.total();
            type(line + "\n");
            await(() -> output.since(start).endsWith("$ "));
            return output.since(start);
        }

        int exitCode() {
            assertThat(process.awaitExit(PATIENCE)).isTrue();
            return process.exitCode();
        }

        @Override
        public void close() {
            process.close();
        }
    }

    @BeforeEach
    void unpack() throws IOException {
        Guest bundled = Guest.bundled(Optional.empty());
        kernel = Files.write(folder.resolve("kernel"), bundled.kernel().bytes());
        disk = Files.write(folder.resolve("fs.img"), bundled.disk());
    }

    private List<String> arguments(String... more) {
        List<String> words = new ArrayList<>(List.of(("qemu " + MACHINE + " " + DISK).split(" ")));
        words.set(words.size() - 1, words.get(words.size() - 1) + disk);
        words.addAll(List.of("-kernel", kernel.toString()));
        words.addAll(List.of(more));
        return words;
    }

    @Test
    @Tag(Tags.QUICK)
    void theMakefilesQuestionsAreAnswered() {
        assertThat(Cli.run("qemu", "--sanitize", "--version").expectExit(0).out())
                .matches("QEMU emulator version 10\\.0\\..*Tandem.*\n");
        assertThat(Cli.run("qemu", "-help").expectExit(0).out()).contains("\n-gdb ");
    }

    @ParameterizedTest
    @Tag(Tags.QUICK)
    @CsvSource(delimiter = '|', textBlock = """
            -netdev user,id=net0 -device e1000,netdev=net0 | '-device e1000,netdev=net0'
            -machine virt,aia=aplic                        | '-machine virt,aia=aplic'
            -cpu rv64,v=true                               | '-cpu rv64,v=true'
            -smp 9                                         | '-smp 9'
            -m 1M                                          | '-m 1M'
            -gdb tcp:0.0.0.0:1234                          | '-gdb tcp:0.0.0.0:1234'
            -drive file=second.img,if=none,id=x1           | a second disk
            -d int                                         | '-d int'
            other.img                                      | 'other.img'
            -S                                             | needs -gdb
            -kernel                                        | -kernel needs a value
            --program echo                                 | needs -gdb
            """)
    void whatCannotBeHonouredIsRefusedByName(String options, String named) {
        assertThat(Cli.run(arguments(options.split(" ")).toArray())
                        .expectExit(2)
                        .err())
                .contains(named);
    }

    @Test
    void theConsoleAndItsMonitorWorkOnATerminal() throws IOException {
        try (PseudoTerminal terminal = TandemProcess.atTerminal(arguments())) {
            for (String[] step : new String[][] {
                {"", "\\$ "},
                {"wc\r", "wc\\s+"},
                // The guest counts Ctrl-C and Ctrl-A among the bytes of the line.
                {"\3\1\1a\r\4", "1 +1 +4.*\\$ "},
                {"\1h", "Ctrl-A x +quit.*"},
                {"\1cinfo registers\r", "Hart 0, in \\w+ mode, pc 0x.* satp .*\\(qemu\\) "},
                {"info mex\177m\r", "vaddr.*0000000080000000 0000000080000000 \\w+ r-x.*\\(qemu\\) "},
                {"cpu 2\rinfo registers\r", "Hart 2, .*\\(qemu\\) "},
                {"\1cecho back\r", "\nback\\s+\\$ "},
                {"\1x", "tandem: the emulator was told to stop\\s+"}
            }) {
                terminal.type(step[0]);
                boolean isShown = terminal.await(screen -> screen.matches("(?s).*" + step[1]), PATIENCE);
                assertThat(isShown).as(terminal.screen()).isTrue();
            }
        }
    }

    @Test
    void theDiskIsLockedAndWrittenUnlessASnapshotIsAskedFor() throws IOException {
        try (Piped first = new Piped().booted()) {
            first.command("echo kept > note");
            assertThat(Cli.run(arguments().toArray()).expectExit(2).err()).contains("is locked");
            ProcessHandle.of(first.process.pid()).orElseThrow().destroy();
            assertThat(first.exitCode()).as("after SIGTERM").isZero();
        }
        byte[] written = Files.readAllBytes(disk);
        try (Piped second = new Piped("-snapshot").booted()) {
            assertThat(second.command("cat note; rm note")).contains("\nkept\n");
            second.type("\1cquit\n");
            assertThat(second.exitCode()).isZero();
        }
        assertThat(disk).hasBinaryContent(written);
    }

    @Test
    void filesSurviveAKillInTheMiddleOfLaterWrites() throws IOException {
        Random random = new Random(1);
        for (int round = 0; round < 3; round++) {
            try (Piped run = new Piped().booted()) {
                run.command("echo round" + round + " >> notes");
                run.type("cat usertests > big; rm big; cat usertests > big\n");
                LockSupport.parkNanos(random.nextInt(150_000_000));
            }
        }
        Cli after = Cli.run(
                "run",
                "--disk",
                disk,
                "--check-status",
                "--cmd",
                "cat notes",
                "--cmd",
                "cat README > big",
                "--cmd",
                "rm big");
        assertThat(after.expectExit(0).out()).contains("round0\nround1\nround2\n");
    }

    @ParameterizedTest
    @CsvSource({"true, PANIC: the kernel panicked", "false, spins with interrupts off"})
    void aPanicOrAHangPrintsItsBacktraceAndTheMachineRunsOn(boolean panics, String headline) throws IOException {
        Files.write(kernel, PatchedKernel.with("sys_fork", panics ? PatchedKernel.PANIC : PatchedKernel.SPIN));
        try (Piped run = new Piped("-smp", "1")) {
            run.await(() -> run.process.errorText().contains("sys_fork"));
            assertThat(run.process.errorText()).contains(headline);
            run.type("\1x");
            assertThat(run.exitCode()).isZero();
        }
    }

    @Test
    @Tag(Tags.GDB)
    void gdbStartsAsInTheCoursesAndMayLeaveAndComeBack() throws IOException {
        try (Piped run = new Piped("-S", "-gdb", "tcp::0")) {
            run.await(() -> run.process.errorText().matches("(?s).*127.0.0.1:\\d+"));
            String address = run.process.errorText().replaceFirst("(?s).* ", "");
            String start = """
                    set confirm off
                    set architecture riscv:rv64
                    target remote %s
                    symbol-file %s
                    set riscv use-compressed-breakpoints yes
                    """.formatted(address, kernel);
            assertThat(Gdb.run(start + "print/x $pc\nbreak sys_exec\ncontinue"))
                    .contains("$1 = 0x1000", "Breakpoint 1, sys_exec");
            assertThat(run.booted().command("echo alone")).contains("\nalone\n");
            assertThat(Gdb.run(start + "break sys_exit\nreverse-continue\nkill"))
                    .contains("Breakpoint 1, sys_exit");
            assertThat(run.exitCode()).isZero();
        }
    }
}
