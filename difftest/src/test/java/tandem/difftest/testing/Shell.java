package tandem.difftest.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.TailBuffer;

/** Runs bash in a process of its own, for the tests that need a launcher, a pipe or another environment. */
public final class Shell {
    private static final Duration PATIENCE = Duration.ofMinutes(4);

    private Shell() {}

    /** The arguments are {@code $1} and so on. */
    public static Cli run(String script, Object... arguments) {
        List<String> command = new ArrayList<>(List.of("bash", "-c", script, "bash"));
        Arrays.stream(arguments).map(String::valueOf).forEach(command::add);
        TailBuffer output = new TailBuffer(1 << 22);
        try (ChildProcess bash = new ChildProcess(command, output)) {
            bash.input().close();
            assertThat(bash.awaitExit(PATIENCE)).as("the end of %s", script).isTrue();
            return new Cli(bash.exitCode(), output.toString(), bash.errorText());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
