package tandem.difftest.guest.tree;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** The one place where a tree's Makefile is run. */
final class Make {
    private static final int KEPT_OUTPUT_BYTES = 1 << 14;
    private static final Duration POLL = Duration.ofMillis(100);
    private static final int NOT_FOUND = 127;
    private static final Pattern FATAL_WARNING = Pattern.compile("\\[-Werror(?:=|,-W)([\\w-]+)=?]");

    private Make() {}

    /** Fails with make's output, in which its errors and the compiler's stand in order. */
    static void run(Path tree, List<String> arguments, RunControl control) {
        List<String> command = new ArrayList<>(
                List.of("/bin/sh", "-c", "exec make \"$@\" 2>&1", "make", "-s", "-C", tree.toAbsolutePath() + "/"));
        command.addAll(arguments);
        TailBuffer output = new TailBuffer(KEPT_OUTPUT_BYTES);
        try (ChildProcess make = new ChildProcess(command, output)) {
            make.input().close();
            while (!make.awaitExit(POLL)) {
                if (control.isOutOfTime()) {
                    throw new UndecidedException(control.timeIsUp() + " while make ran in " + tree);
                }
            }
            if (make.exitCode() == NOT_FOUND) {
                throw new UndecidedException("--build needs make, and there is none on the PATH");
            } else if (make.exitCode() != 0) {
                throw new BadInputException("%s: 'make %s' failed with status %d:%n%s%s"
                        .formatted(
                                tree,
                                String.join(" ", arguments),
                                make.exitCode(),
                                output.toString().strip(),
                                adviceOn(output.toString())));
            }
        } catch (IOException e) {
            throw new UndecidedException("cannot run make: " + e.getMessage(), e);
        }
    }

    /** Today's compilers warn about some of MIT's older code. */
    private static String adviceOn(String output) {
        Matcher warning = FATAL_WARNING.matcher(output);
        return warning.find()
                ? ("%nThat error is only a warning, which -Werror in the Makefile makes fatal. If it is about code that"
                                + " you did not write, add -Wno-error=%s to CFLAGS there, and build again.")
                        .formatted(warning.group(1))
                : "";
    }
}
