package tandem.difftest.bench;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import tandem.difftest.guest.PromptPattern;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.PseudoTerminal;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.reference.Diff;
import tandem.difftest.trace.verdict.UndecidedException;

/**
 * How {@code run} feels at a terminal: the time to the first prompt, beside that of the same boot with no terminal, and
 * the time in which a key is echoed. It means most on a kernel with a long boot, such as MIT's.
 */
final class TerminalBenchmark implements Benchmark {
    private static final String KEYS = "echo hello";

    /** About the time between two keys of a fast typist. */
    private static final Duration BETWEEN_KEYS = Duration.ofMillis(100);

    /** Seconds to the prompt, and for the slowest echo. */
    private record Times(double prompt, double echo) {}

    @Override
    public String name() {
        return "terminal";
    }

    @Override
    public List<Row> measure(Request request, RunControl control) {
        Diff setting = request.setting();
        Workload boot = Workload.of(List.of(), setting);
        PromptPattern prompt = boot.prompt();
        return request.medians(() -> {
            double without = boot.time("run", List.of(), control).seconds();
            Times times = atTerminal(setting, prompt, control);
            return List.of(
                    new Row("boot on a terminal", times.prompt, "with no terminal", without, "s"),
                    new Row(
                            "slowest echo of a key",
                            1e3 * times.echo,
                            "between two keys",
                            BETWEEN_KEYS.toMillis(),
                            "ms"));
        });
    }

    private static Times atTerminal(Diff setting, PromptPattern prompt, RunControl control) {
        try (ScratchFolder files = ScratchFolder.create()) {
            List<String> arguments = TandemProcess.arguments("run", setting, files);
            long start = System.nanoTime();
            try (PseudoTerminal terminal = TandemProcess.atTerminal(arguments)) {
                require(terminal.await(prompt::ends, control.timeLeft()), control);
                double booted = secondsSince(start);
                double slowest = 0;
                for (int key = 0; key < KEYS.length(); key++) {
                    terminal.await(screen -> false, BETWEEN_KEYS);
                    int shown = terminal.screen().length();
                    long typed = System.nanoTime();
                    terminal.type(KEYS.substring(key, key + 1));
                    require(terminal.await(screen -> screen.length() > shown, control.timeLeft()), control);
                    slowest = Math.max(slowest, secondsSince(typed));
                }
                return new Times(booted, slowest);
            }
        } catch (IOException e) {
            throw new UndecidedException("cannot open a terminal: " + e.getMessage(), e);
        }
    }

    private static void require(boolean worked, RunControl control) {
        control.checkTime();
        if (!worked) {
            throw new UndecidedException("there is nothing to time, since the guest does not run on a terminal");
        }
    }

    private static double secondsSince(long start) {
        return (System.nanoTime() - start) / 1e9;
    }
}
