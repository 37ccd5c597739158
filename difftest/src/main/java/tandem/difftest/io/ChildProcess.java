package tandem.difftest.io;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.commons.exec.CommandLine;
import org.apache.commons.exec.DefaultExecutor;
import org.apache.commons.exec.ExecuteException;
import org.apache.commons.exec.ExecuteResultHandler;
import org.apache.commons.exec.Executor;
import org.apache.commons.exec.ProcessDestroyer;
import org.apache.commons.exec.PumpStreamHandler;

/** A running program. Closing it, or ending the JVM, kills it and its descendants. */
public final class ChildProcess implements AutoCloseable {
    private static final int KEPT_ERROR_BYTES = 4096;
    /** An exit code above this is 128 plus the number of a signal. */
    private static final int SIGNALLED = 128;

    private static final Duration DYING_TIME = Duration.ofSeconds(5);

    private final CompletableFuture<Process> started = new CompletableFuture<>();
    private final CompletableFuture<Integer> exit = new CompletableFuture<>();
    private final TailBuffer errors = new TailBuffer(KEPT_ERROR_BYTES);
    private final Process process;
    private final Cleanup cleanup;

    /** Starts {@code command}, whose standard output goes to {@code output}. */
    public ChildProcess(List<String> command, OutputStream output) throws IOException {
        CommandLine line = new CommandLine(command.get(0));
        command.stream().skip(1).forEach(argument -> line.addArgument(argument, false));
        Executor executor = DefaultExecutor.builder().get();
        executor.setExitValues(null);
        executor.setStreamHandler(new OpenInput(output, errors));
        Observer observer = new Observer();
        executor.setProcessDestroyer(observer);
        executor.execute(line, (Map<String, String>) null, observer);
        try {
            this.process = started.join();
        } catch (CompletionException e) {
            Throwable root = e;
            while (root.getCause() != null) {
                root = root.getCause();
            }
            throw new IOException(String.valueOf(root.getMessage()).replaceFirst("^.*error[=:] ?\\d+,? ?", ""), e);
        }
        this.cleanup = Cleanup.of(this::kill);
    }

    /** Runs a short command and gives its standard output. Fails with its error text if it fails or takes too long. */
    public static String output(List<String> command, Duration patience) throws IOException {
        TailBuffer output = new TailBuffer(1 << 20);
        try (ChildProcess child = new ChildProcess(command, output)) {
            child.input().close();
            if (!child.awaitExit(patience)) {
                throw new IOException("it did not finish in " + patience.toSeconds() + " s");
            }
            if (child.exitCode() != 0) {
                throw new IOException(child.exitDescription());
            }
            return output.toString();
        }
    }

    /** Its standard input. */
    public OutputStream input() {
        return process.getOutputStream();
    }

    public long pid() {
        return process.pid();
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    /** Whether it ended, and all its output arrived, within that time. */
    public boolean awaitExit(Duration patience) {
        try {
            exit.get(patience.toMillis(), TimeUnit.MILLISECONDS);
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } catch (ExecutionException | TimeoutException e) {
            return false;
        }
    }

    public int exitCode() {
        return process.exitValue();
    }

    /** The end of its standard error. */
    public String errorText() {
        return errors.toString().strip();
    }

    /** How a process that has ended did so, in its own words where it left any. */
    public String exitDescription() {
        awaitExit(DYING_TIME);
        String how = wasKilled()
                ? "it was killed by signal " + (exitCode() - SIGNALLED)
                : "it exited with status " + exitCode();
        return errorText().isEmpty() ? how : how + ", saying: " + errorText();
    }

    /** For one that has ended: whether a signal ended it, or the last program of its shell. */
    public boolean wasKilled() {
        return exitCode() > SIGNALLED;
    }

    private void kill() {
        ProcessTree.kill(process.toHandle());
        awaitExit(DYING_TIME);
    }

    @Override
    public void close() {
        cleanup.close();
    }

    /** Pumps the output, and leaves standard input open for {@link #input}. */
    private static final class OpenInput extends PumpStreamHandler {
        OpenInput(OutputStream output, OutputStream errors) {
            super(output, errors, (InputStream) null);
        }

        @Override
        public void setProcessInputStream(OutputStream input) {}
    }

    /** A destroyer is the one place where Commons Exec shows the process itself. */
    private final class Observer implements ProcessDestroyer, ExecuteResultHandler {
        @Override
        public boolean add(Process launched) {
            return started.complete(launched);
        }

        @Override
        public boolean remove(Process ended) {
            return true;
        }

        @Override
        public int size() {
            return 1;
        }

        @Override
        public void onProcessComplete(int status) {
            exit.complete(status);
        }

        @Override
        public void onProcessFailed(ExecuteException failure) {
            started.completeExceptionally(failure);
            exit.complete(failure.getExitValue());
        }
    }
}
