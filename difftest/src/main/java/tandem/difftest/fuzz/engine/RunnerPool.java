package tandem.difftest.fuzz.engine;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** A runner and a thread for each job. All boot to the same state, so it does not matter which runs what. */
final class RunnerPool<C, F extends Fault> implements AutoCloseable {
    private final ExecutorService threads;
    private final BlockingQueue<Runner<C, F>> idle;
    private final Queue<Order<C, F>> orders = new ConcurrentLinkedQueue<>();
    private final int jobs;
    private volatile boolean isClosed;

    /** Cases that were handed out together, with the number of the first. */
    record Order<C, F>(long number, List<C> cases, CompletableFuture<List<Result<F>>> results) {}

    RunnerPool(Target<C, F> target, int wantedJobs, RunControl control) {
        long fitting = Runtime.getRuntime().maxMemory() / target.tuning().runnerBytes() - 1;
        this.jobs = (int) Math.max(1, Math.min(wantedJobs, fitting));
        this.threads = BackgroundWork.threads(jobs);
        this.idle = new ArrayBlockingQueue<>(jobs, true);
        try {
            List<Future<Runner<C, F>>> boots = IntStream.range(0, jobs)
                    .mapToObj(job -> threads.submit(() -> target.boot(control)))
                    .toList();
            boots.forEach(boot -> idle.add(BackgroundWork.await(boot)));
        } catch (RuntimeException e) {
            threads.shutdownNow();
            throw e;
        }
    }

    int jobs() {
        return jobs;
    }

    /** Call it before any work. */
    void limitTo(RunControl control) {
        idle.forEach(runner -> runner.stopWhen(() -> isClosed || control.isOutOfTime()));
    }

    /** An order is taken only with a runner in hand, so that each runs its cases in the order of these calls. */
    Order<C, F> start(long number, List<C> cases) {
        Order<C, F> order = new Order<>(number, cases, new CompletableFuture<>());
        orders.add(order);
        threads.execute(() -> withRunner(this::serve));
        return order;
    }

    private boolean serve(Runner<C, F> runner) {
        Order<C, F> order = orders.remove();
        try {
            return !order.results.isCancelled() && order.results.complete(runner.explore(order.number, order.cases));
        } catch (UndecidedException | BadInputException e) {
            return order.results.complete(List.of(new Result.NotRun<>(String.valueOf(e.getMessage()))));
        } catch (RuntimeException e) {
            return order.results.complete(List.of(new Result.NotRun<>(e.toString())));
        } catch (Error e) {
            return order.results.completeExceptionally(e);
        }
    }

    /** Does the work on the caller's thread, with the next runner that comes free. */
    <T> T withRunner(Function<Runner<C, F>, T> work) {
        Runner<C, F> runner = BackgroundWork.await(idle::take);
        try {
            return work.apply(runner);
        } finally {
            idle.add(runner);
        }
    }

    /** Waits for the runs that are under way, so that none takes time from the next target. */
    @Override
    public void close() {
        isClosed = true;
        orders.forEach(order -> order.results.cancel(false));
        threads.shutdown();
        BackgroundWork.await(() -> threads.awaitTermination(1, TimeUnit.MINUTES));
    }
}
