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

    /** GDB 10 has no debuginfod, and needs the line that the manual gives for breakpoints in a user program. */
    private static final String SETTING =
            Shell.run("gdb-multiarch --version").out().contains(") 10.")
                    ? "set riscv use-compressed-breakpoints yes"
                    : "set debuginfod enabled off";

    private Gdb() {}

    /** What it prints for these commands, one a line, with its errors at the end. */
    public static String run(String commands) throws IOException {
        List<String> line = new ArrayList<>(List.of("gdb-multiarch", "-nx", "-batch", "-iex", SETTING));
        commands.lines().forEach(each -> line.addAll(List.of("-ex", each)));
        TailBuffer output = new TailBuffer(1 << 20);
        try (ChildProcess gdb = new ChildProcess(line, output)) {
            assertThat(gdb.awaitExit(PATIENCE)).as("GDB ends, after %s", output).isTrue();
            return output + gdb.errorText();
        }
    }
}
