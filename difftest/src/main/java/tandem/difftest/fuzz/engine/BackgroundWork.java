package tandem.difftest.fuzz.engine;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import tandem.difftest.trace.verdict.UndecidedException;

/** Work on other threads, whose failures reach the caller as if they were its own. */
public final class BackgroundWork {
    private BackgroundWork() {}

    public static ExecutorService threads(int count) {
        return Executors.newFixedThreadPool(count, work -> {
            Thread thread = new Thread(work, "fuzz");
            thread.setDaemon(true);
            return thread;
        });
    }

    /** Interrupts the threads, and waits for them to end. */
    static void stop(ExecutorService threads, Duration patience) {
        threads.shutdownNow();
        try {
            threads.awaitTermination(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Something that blocks. */
    @FunctionalInterface
    public interface Wait<T> {
        T get() throws InterruptedException, ExecutionException;
    }

    public static <T> T await(Future<T> future) {
        return await((Wait<T>) future::get);
    }

    public static <T> T await(Wait<T> wait) {
        try {
            return wait.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new UndecidedException("the campaign was interrupted", e);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException failure ? failure : new IllegalStateException(e);
        }
    }
}
