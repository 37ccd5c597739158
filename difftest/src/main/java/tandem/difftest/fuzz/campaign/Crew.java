package tandem.difftest.fuzz.campaign;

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
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.fuzz.run.Edges;
import tandem.difftest.fuzz.run.Pace;
import tandem.difftest.fuzz.run.Rig;
import tandem.difftest.fuzz.run.Run;
import tandem.difftest.fuzz.run.Target;
import tandem.difftest.guest.Supervisor;

/** A rig and a thread for each job. All the rigs boot to the same state, so it does not matter which one runs what. */
final class Crew implements AutoCloseable {
    /** A rig holds its RAM, a snapshot of it, and some room besides. */
    private static final int RAMS_IN_A_RIG = 3;

    private final ExecutorService threads;
    private final BlockingQueue<Rig> idle;
    private final Queue<Order> orders = new ConcurrentLinkedQueue<>();

    /** A run, with what it covered, and what some of the runs before it did. */
    record Result(Run run, Pace pace, Edges edges) {}

    private record Order(Program program, Pace pace, CompletableFuture<Result> result) {}

    Crew(Target target, int wantedJobs, Supervisor supervisor) {
        long fitting = Runtime.getRuntime().maxMemory()
                        / RAMS_IN_A_RIG
                        / target.board().ramBytes()
                - 1;
        int jobs = (int) Math.max(1, Math.min(wantedJobs, fitting));
        this.threads = Background.threads(jobs);
        this.idle = new ArrayBlockingQueue<>(jobs, true);
        try {
            List<Future<Rig>> boots = IntStream.range(0, jobs)
                    .mapToObj(job -> threads.submit(() -> target.boot(supervisor)))
                    .toList();
            boots.forEach(boot -> idle.add(Background.await(boot)));
        } catch (RuntimeException e) {
            threads.shutdownNow();
            throw e;
        }
    }

    /** An order is taken only with a rig in hand, so that each rig runs its programs in the order of these calls. */
    Future<Result> start(Program program, Pace pace) {
        Order order = new Order(program, pace, new CompletableFuture<>());
        orders.add(order);
        threads.execute(() -> withRig(this::serve));
        return order.result;
    }

    private boolean serve(Rig rig) {
        Order order = orders.remove();
        try {
            return !order.result.isCancelled()
                    && order.result.complete(
                            new Result(rig.explore(order.program, order.pace), order.pace, rig.edges()));
        } catch (RuntimeException | Error e) {
            return order.result.completeExceptionally(e);
        }
    }

    /** Does the work on the caller's thread, with the next rig that comes free. */
    <T> T withRig(Function<Rig, T> work) {
        Rig rig = Background.await(idle::take);
        try {
            return work.apply(rig);
        } finally {
            idle.add(rig);
        }
    }

    @Override
    public void close() {
        orders.forEach(order -> order.result.cancel(false));
        threads.shutdown();
    }
}
