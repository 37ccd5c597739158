package tandem.difftest.cli;

import java.io.PrintWriter;
import tandem.difftest.io.Text;

/** A line on standard error that is written over on a terminal. A log gets one now and then. */
final class StatusLine implements AutoCloseable {
    private static final long LOG_PERIOD_NANOS = 30_000_000_000L;
    private static final String CLEAR = "\r\033[K";

    private final PrintWriter err;
    private final boolean isTerminal = ProgressLine.isTerminal("stderr");
    private long nextLog = System.nanoTime() + LOG_PERIOD_NANOS;

    StatusLine(PrintWriter err) {
        this.err = err;
    }

    void show(String status) {
        if (isTerminal) {
            err.print(CLEAR + Text.printable(status));
            err.flush();
        } else if (System.nanoTime() > nextLog) {
            nextLog += LOG_PERIOD_NANOS;
            err.println(Text.printable(status));
        }
    }

    @Override
    public void close() {
        err.print(isTerminal ? CLEAR : "");
        err.flush();
    }
}
