package tandem.difftest.grade;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.trace.verdict.UndecidedException;

/** Runs a handout's grading script in a copy of a submission, with Tandem in QEMU's place. */
final class GradingScript {
    private static final int KEPT_OUTPUT_BYTES = 4 << 20;
    private static final Duration POLL = Duration.ofMillis(250);
    private static final int NOT_FOUND = 127;

    /** Every make that the script starts takes the two variables from MAKEFLAGS, over those of the Makefile. */
    private static final String START =
            "cd \"$0\" && export MAKEFLAGS=\"$1\" PYTHONUNBUFFERED=1 && shift && exec \"$@\" 2>&1";

    private GradingScript() {}

    /** {@code qemu} is the command that starts {@code tandem qemu}. */
    static ScriptOutput run(CourseFiles course, TreeCopy copy, List<String> qemu, RunControl control) {
        // The scripts up to 2020 ask for "python", which many systems no longer have.
        boolean isPython = course.scriptText().lines().findFirst().orElse("").contains("python");
        Set<ProcessHandle> started = new HashSet<>();
        TailBuffer output = new TailBuffer(KEPT_OUTPUT_BYTES);
        try (PortLease lease = PortLease.take()) {
            String variables =
                    "-- QEMU=%s GDBPORT=%d".formatted(copy.top().relativize(wrapper(copy, qemu)), lease.port());
            List<String> command =
                    new ArrayList<>(List.of("/bin/sh", "-c", START, copy.top().toString(), variables));
            command.addAll(isPython ? List.of("python3", course.script()) : List.of("./" + course.script()));
            try (ChildProcess script = new ChildProcess(command, output)) {
                script.input().close();
                while (!script.awaitExit(POLL) && script.isAlive()) {
                    ProcessHandle.of(script.pid())
                            .ifPresent(handle -> handle.descendants().forEach(started::add));
                    if (control.isOutOfTime()) {
                        throw new UndecidedException(control.timeIsUp() + " while the grading script ran\n"
                                + new ScriptOutput(output.toString()).end());
                    }
                }
                if (isPython && script.exitCode() == NOT_FOUND) {
                    throw new UndecidedException("the grading script needs python3, and there is none on the PATH");
                }
            } finally {
                // A script that gives up leaves its QEMU running.
                started.forEach(ProcessHandle::destroyForcibly);
            }
        } catch (IOException e) {
            throw new UndecidedException("cannot run the grading script: " + e.getMessage(), e);
        }
        return new ScriptOutput(output.toString());
    }

    /** A Makefile would split a command's words at their spaces, so it gets a script with a plain, relative name. */
    private static Path wrapper(TreeCopy copy, List<String> qemu) throws IOException {
        String words = qemu.stream()
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
        Path file = Files.writeString(copy.beside("qemu"), "#!/bin/sh\nexec " + words + " \"$@\"\n");
        file.toFile().setExecutable(true);
        return file;
    }
}
