package tandem.difftest.fuzz.engine;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;

/** Jobs on other threads. Each ends by giving what the campaign's own thread is to do about it. */
final class JobQueue implements AutoCloseable {
    private final ExecutorService threads;
    private final Deque<Future<Runnable>> jobs = new ArrayDeque<>();

    JobQueue(int threadCount) {
        this.threads = BackgroundWork.threads(threadCount);
    }

    void submit(Callable<Runnable> job) {
        jobs.add(threads.submit(job));
    }

    /** Takes in what is done. True if anything was. */
    boolean collect() {
        int before = jobs.size();
        for (int i = 0; i < before; i++) {
            Future<Runnable> job = jobs.remove();
            if (job.isDone()) {
                BackgroundWork.await(job).run();
            } else {
                jobs.add(job);
            }
        }
        return jobs.size() < before;
    }

    /** Waits for every job, and calls {@code afterEach} as it goes. */
    void finish(Runnable afterEach) {
        while (!jobs.isEmpty()) {
            BackgroundWork.await(jobs.remove()).run();
            afterEach.run();
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
