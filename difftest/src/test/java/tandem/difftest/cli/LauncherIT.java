package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** The packaged product, in a process of its own, when that process or its QEMU is disturbed. */
@Tag(Tags.QEMU)
class LauncherIT {
    @TempDir
    Path temporary;

    private final TailBuffer output = new TailBuffer(1 << 16);

    private ChildProcess start(String... arguments) throws IOException {
        // A child of the JVM would otherwise inherit an ignored SIGINT from a shell's background job.
        Stream<String> launcher = Stream.of("env", "--default-signal", "TMPDIR=" + temporary, "../tandem");
        return new ChildProcess(
                Stream.concat(launcher, Arrays.stream(arguments)).toList(), output);
    }

    private ChildProcess startLongDiff() throws IOException {
        return start(
                "diff",
                "--qemu",
                Qemus.any(),
                "--cmd",
                "usertests",
                "--cmd",
                "usertests",
                "--record",
                temporary + "/run");
    }

    /** The QEMU that has the plugin, once the run is under way and so its files are gone. */
    private static ProcessHandle qemuOf(ChildProcess tandem) throws InterruptedException {
        while (true) {
            assertThat(tandem.isAlive()).as(tandem.errorText()).isTrue();
            Optional<ProcessHandle> qemu = ProcessHandle.of(tandem.pid())
                    .orElseThrow()
                    .descendants()
                    .filter(child -> child.info().commandLine().orElse("").contains("ring="))
                    .filter(child -> Files.notExists(ringOf(child)))
                    .findFirst();
            if (qemu.isPresent()) {
                return qemu.get();
            }
            Thread.sleep(20);
        }
    }

    private static Path ringOf(ProcessHandle qemu) {
        return Path.of(qemu.info().commandLine().orElse("").replaceFirst(".*ring=([^,]*).*", "$1"));
    }

    private static void signal(String name, long pid) throws IOException {
        ChildProcess.output(List.of("sh", "-c", "kill -" + name + " " + pid), Duration.ofMinutes(1));
    }

    private static int exitOf(ChildProcess child) {
        assertThat(child.awaitExit(Duration.ofMinutes(4))).isTrue();
        return child.exitCode();
    }

    @Test
    void ctrlCLeavesNoProcessAndNoFile() throws Exception {
        try (ChildProcess tandem = startLongDiff()) {
            ProcessHandle qemu = qemuOf(tandem);
            signal("INT", tandem.pid());
            assertThat(exitOf(tandem)).isEqualTo(130);
            assertThat(qemu.isAlive()).isFalse();
            assertThat(temporary).isEmptyDirectory();
        }
    }

    @Test
    void qemuEndsByItselfAndNoDraftIsLeftWhenTheJvmIsKilled() throws Exception {
        try (ChildProcess tandem = startLongDiff()) {
            killAndAwaitTheEndOf(tandem, qemuOf(tandem));
            assertThat(temporary).isEmptyDirectory();
        }
    }

    /** Such a QEMU has no plugin to notice for it. */
    @Test
    void theQemuThatConfirmsAFindingEndsWhenTheJvmIsKilled() throws Exception {
        Path finding = Files.writeString(temporary.resolve("case"), """
                {"version": 1, "program": [{"op": "sbrk", "by": 8192},
                  {"op": "read-file", "at": "heap + 0xff8", "size": 16}]}
                """);
        Path pid = temporary.resolve("pid");
        Path stopped = Files.writeString(temporary.resolve("qemu"), """
                #!/bin/sh
                case "$*" in *-kernel*) echo $$ >'%s' ;; esac
                exec '%s' "$@" -S
                """.formatted(pid, Qemus.any()));
        assertThat(stopped.toFile().setExecutable(true)).isTrue();
        try (ChildProcess tandem =
                start("fuzz", "replay", finding.toString(), "--variant", "bug-span", "--qemu", stopped.toString())) {
            while (Files.notExists(pid) || !Files.readString(pid).endsWith("\n")) {
                assertThat(tandem.isAlive())
                        .as("%s%s", output, tandem.errorText())
                        .isTrue();
                Thread.sleep(20);
            }
            killAndAwaitTheEndOf(
                    tandem,
                    ProcessHandle.of(Long.parseLong(Files.readString(pid).strip()))
                            .orElseThrow());
        }
    }

    private static void killAndAwaitTheEndOf(ChildProcess tandem, ProcessHandle qemu) throws IOException {
        signal("KILL", tandem.pid());
        try {
            // An orphan that nobody reaps keeps its id, but loses its command line.
            assertTimeoutPreemptively(Duration.ofMinutes(1), () -> {
                while (qemu.info().commandLine().orElse("").contains("-machine")) {
                    Thread.sleep(20);
                }
            });
        } finally {
            qemu.destroyForcibly();
        }
    }

    @ParameterizedTest
    @CsvSource({"KILL, killed by signal 9", "STOP, has stalled"})
    void aQemuThatDiesOrStallsIsUndecided(String signal, String message) throws Exception {
        try (ChildProcess tandem = startLongDiff()) {
            ProcessHandle qemu = qemuOf(tandem);
            signal(signal, qemu.pid());
            assertThat(exitOf(tandem)).isEqualTo(3);
            assertThat(output.toString()).contains(message);
            assertThat(qemu.isAlive()).isFalse();
            // Either nothing had run yet, or the recording says that its run did not finish.
            assertThat(Cli.run("check", temporary.resolve("run")).exit()).isIn(2, 3);
        }
    }

    @Test
    void runTakesItsCommandsFromAPipe() throws IOException {
        try (ChildProcess tandem = start("run")) {
            tandem.input().write("echo piped\r\n\u0001x".getBytes(StandardCharsets.UTF_8));
            tandem.input().close();
            assertThat(exitOf(tandem)).isZero();
            assertThat(output.toString()).contains("\npiped\n");
        }
    }
}
