package tandem.difftest.fuzz.targets.memory;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.IntStream;
import tandem.difftest.fuzz.engine.BackgroundWork;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.EdgeCoverage;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.RunControl;

/** A runner and a thread for each job. All boot to the same state, so it does not matter which runs what. */
final class RunnerPool implements AutoCloseable {
    /** A runner holds its RAM, a snapshot of it, and some room besides. */
    private static final int RAMS_IN_A_RUNNER = 3;

    /** In instructions. */
    private static final long COSTLIEST_TO_REPEAT = 100_000_000;

    private final ExecutorService threads;
    private final BlockingQueue<SnapshotRunner> idle;
    private final Queue<Order> orders = new ConcurrentLinkedQueue<>();

    /**
     * A run, with what it covered, and what some of the runs before it did.
     *
     * @param starved the runs of the same program in which one kalloc failed
     */
    record Result(RunResult run, List<RunResult> starved, InstructionBudget budget, EdgeCoverage edges) {}

    private record Order(
            Program program, InstructionBudget budget, boolean failsEach, CompletableFuture<Result> result) {}

    RunnerPool(FuzzTarget target, int wantedJobs, RunControl control) {
        long fitting = Runtime.getRuntime().maxMemory()
                        / RAMS_IN_A_RUNNER
                        / target.board().ramBytes()
                - 1;
        int jobs = (int) Math.max(1, Math.min(wantedJobs, fitting));
        this.threads = BackgroundWork.threads(jobs);
        this.idle = new ArrayBlockingQueue<>(jobs, true);
        try {
            List<Future<SnapshotRunner>> boots = IntStream.range(0, jobs)
                    .mapToObj(job -> threads.submit(() -> target.boot(control)))
                    .toList();
            boots.forEach(boot -> idle.add(BackgroundWork.await(boot)));
        } catch (RuntimeException e) {
            threads.shutdownNow();
            throw e;
        }
    }

    /** An order is taken only with a runner in hand, so that each runs its programs in the order of these calls. */
    Future<Result> start(Program program, InstructionBudget budget, boolean failsEach) {
        Order order = new Order(program, budget, failsEach, new CompletableFuture<>());
        orders.add(order);
        threads.execute(() -> withRunner(this::serve));
        return order.result;
    }

    private boolean serve(SnapshotRunner runner) {
        Order order = orders.remove();
        try {
            if (order.result.isCancelled()) {
                return false;
            }
            RunResult run = runner.explore(order.program, order.budget);
            boolean isSound =
                    run.end() == RunResult.End.FINISHED && run.violations().isEmpty() && !run.isScarce();
            List<RunResult> starved = order.failsEach && isSound && run.instructions() < COSTLIEST_TO_REPEAT
                    ? runner.failEachAllocation(order.program, order.budget)
                    : List.of();
            return order.result.complete(new Result(run, starved, order.budget, runner.edges()));
        } catch (RuntimeException | Error e) {
            return order.result.completeExceptionally(e);
        }
    }

    /** Before any work. */
    void limitTo(RunControl control) {
        idle.forEach(runner -> runner.limitTo(control));
    }

    /** Does the work on the caller's thread, with the next runner that comes free. */
    <T> T withRunner(Function<SnapshotRunner, T> work) {
        SnapshotRunner runner = BackgroundWork.await(idle::take);
        try {
            return work.apply(runner);
        } finally {
            idle.add(runner);
        }
    }

    @Override
    public void close() {
        orders.forEach(order -> order.result.cancel(false));
        threads.shutdown();
    }
}
