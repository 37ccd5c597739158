package tandem.difftest.investigate.bisect;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.OptionalInt;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.reference.log.BytePipe;
import tandem.difftest.trace.verdict.UndecidedException;

/** The standard output of a running command, to be read as a log. Closing it ends the command. */
final class CommandLog implements AutoCloseable {
    private final BytePipe pipe = new BytePipe(waited -> endIfExited());
    private final ChildProcess child;
    private volatile boolean isOver;

    CommandLog(List<String> command) {
        try {
            this.child = new ChildProcess(command, pipe.sink());
            child.input().close();
        } catch (IOException e) {
            throw new UndecidedException("cannot run " + command.get(0) + ": " + e.getMessage(), e);
        }
    }

    InputStream stream() {
        return pipe;
    }

    private void endIfExited() {
        if (child.awaitExit(Duration.ZERO)) {
            isOver = true;
            pipe.end();
        }
    }

    /** The command's exit status, if its output has been read to the end. */
    OptionalInt status() {
        return isOver ? OptionalInt.of(child.exitCode()) : OptionalInt.empty();
    }

    /** A sentence, with what the command wrote to standard error. Empty while there is no {@link #status}. */
    String howItEnded() {
        return isOver ? "The command ended: " + child.exitDescription() : "";
    }

    @Override
    public void close() {
        // The pipe closes first, so that nothing waits for room in it while the command is ended.
        pipe.close();
        child.close();
    }
}
