package tandem.difftest.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.TailBuffer;

/** A real GDB. */
public final class Gdb {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private Gdb() {}

    /** What it prints for these commands, one a line, with its errors at the end. */
    public static String run(String commands) throws IOException {
        List<String> line =
                new ArrayList<>(List.of("gdb-multiarch", "-nx", "-batch", "-iex", "set debuginfod enabled off"));
        commands.lines().forEach(each -> line.addAll(List.of("-ex", each)));
        TailBuffer output = new TailBuffer(1 << 20);
        try (ChildProcess gdb = new ChildProcess(line, output)) {
            assertThat(gdb.awaitExit(PATIENCE)).as("GDB ends, after %s", output).isTrue();
            return output + gdb.errorText();
        }
    }
}
