package tandem.difftest.cli;

import java.time.Duration;
import java.util.function.Supplier;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;

/** A progress bar on standard error. It appears only on a terminal, and only once a run has proved long. */
final class ProgressLine implements RunControl.Progress, AutoCloseable {
    private static final long DELAY_NANOS = 2_000_000_000L;
    private static final long PERIOD_NANOS = 200_000_000;
    private static final int CONSOLE_COLUMNS = 24;

    private long nextUpdate = System.nanoTime() + DELAY_NANOS;
    private @Nullable ProgressBar bar;

    /** Java cannot tell which stream is a terminal, so the launcher says. */
    static boolean isTerminal(String stream) {
        return Boolean.getBoolean("tandem.terminal." + stream);
    }

    @Override
    public void reached(long instructions, Supplier<String> lastConsoleLine) {
        if (System.nanoTime() < nextUpdate || !isTerminal("stderr")) {
            return;
        }
        nextUpdate = System.nanoTime() + PERIOD_NANOS;
        if (bar == null) {
            bar = new ProgressBarBuilder()
                    .setInitialMax(-1)
                    .setUnit("M", 1_000_000)
                    .setStyle(ProgressBarStyle.ASCII)
                    .setUpdateIntervalMillis(250)
                    .startsFrom(instructions, Duration.ofNanos(DELAY_NANOS))
                    .hideEta()
                    .clearDisplayOnFinish()
                    .build();
        }
        String line = Text.printable(lastConsoleLine.get()).replace('\t', ' ') + " ".repeat(CONSOLE_COLUMNS);
        bar.stepTo(instructions).setExtraMessage(line.substring(0, CONSOLE_COLUMNS));
    }

    @Override
    public void close() {
        if (bar != null) {
            bar.close();
        }
    }
}
