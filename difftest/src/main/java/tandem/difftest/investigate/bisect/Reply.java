package tandem.difftest.investigate.bisect;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.trace.verdict.UndecidedException;

/** What a command came to. The output of one that failed ends with its errors. */
record Reply(int status, String output) {
    private static final Duration POLL = Duration.ofMillis(100);

    static Reply of(List<String> command, RunControl control) {
        TailBuffer output = new TailBuffer(1 << 20);
        try (ChildProcess child = new ChildProcess(command, output)) {
            child.input().close();
            while (!child.awaitExit(POLL)) {
                control.checkTime();
            }
            return new Reply(child.exitCode(), (output + (child.exitCode() == 0 ? "" : child.errorText())).strip());
        } catch (IOException e) {
            throw new UndecidedException("cannot run " + command.get(0) + ": " + e.getMessage(), e);
        }
    }

    /** The command line that runs a shell script in a folder. The arguments are {@code $1} and so on. */
    static List<String> script(Path folder, String script, String... arguments) {
        Stream<String> shell = Stream.of("sh", "-c", "cd \"$0\" || exit 125\n" + script, folder.toString());
        return Stream.concat(shell, Stream.of(arguments)).toList();
    }
}
