package tandem.difftest.fuzz.targets.isa;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.RandomGenerator;
import net.jqwik.api.sessions.JqwikSession;
import tandem.difftest.fuzz.engine.BackgroundWork;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Verdict;

/** Generates programs in batches and runs them, until there have been enough or time is up. */
public final class IsaCampaign {
    private static final int BATCH = 400;

    /** Past this many the emulator is plainly broken, and shrinking more would only take time. */
    private static final int MOST_FINDINGS = 12;

    private final Settings settings;
    private final BatchRunner runner;
    private final Consumer<Result> status;
    private final IsaCoverage coverage;
    private final Map<String, IsaFinding> findings = new LinkedHashMap<>();
    private final Distiller distiller = new Distiller();
    private final Set<String> causes = new HashSet<>();
    private Optional<String> trouble = Optional.empty();
    private long programs;
    private long instructions;

    /**
     * What to run. The same seed, shard and number of programs give the same programs.
     *
     * @param recording where to record the programs that are most worth keeping, if the campaign passes
     */
    public record Settings(
            long seed,
            Shard shard,
            Optional<Duration> time,
            long programs,
            int jobs,
            boolean failsFast,
            Path folder,
            Optional<Path> recording) {}

    /**
     * What a campaign has come to.
     *
     * @param trouble why it could not go on
     */
    public record Result(
            Qemu qemu,
            long programs,
            long instructions,
            Duration elapsed,
            IsaCoverage coverage,
            List<IsaFinding> findings,
            Optional<String> trouble) {
        public Verdict verdict() {
            return !findings.isEmpty()
                    ? Verdict.FAIL
                    : trouble.isPresent() || programs == 0 ? Verdict.UNDECIDED : Verdict.PASS;
        }
    }

    private IsaCampaign(Settings settings, BatchRunner runner, Consumer<Result> status) {
        this.settings = settings;
        this.runner = runner;
        this.coverage = new IsaCoverage(runner.qemu().profile());
        this.status = status;
    }

    public static Result run(
            Settings settings,
            Qemu qemu,
            Optional<FaultInjection> injection,
            RunControl control,
            Consumer<Result> status) {
        IsaCampaign campaign = new IsaCampaign(
                settings, new BatchRunner(qemu, injection, settings.recording.isPresent(), control), status);
        ExecutorService threads = BackgroundWork.threads(settings.jobs);
        JqwikSession.start();
        try {
            campaign.feed(threads);
        } finally {
            JqwikSession.finish();
            threads.shutdownNow();
        }
        if (campaign.result().verdict() == Verdict.PASS) {
            settings.recording.ifPresent(campaign::record);
        }
        return campaign.result();
    }

    private void record(Path file) {
        Ending ending = runner.record(distiller.programs(), file).outcome().ending();
        if (ending instanceof Ending.Diverged diverged) {
            trouble = Optional.of("the programs chosen for " + file + " diverge: "
                    + diverged.divergence().headline());
        } else if (ending instanceof Ending.Undecided undecided) {
            trouble = Optional.of("the programs chosen for " + file + " did not finish: " + undecided.reason());
        }
    }

    /** jqwik generates on one thread only. */
    private void feed(ExecutorService threads) {
        RandomGenerator<List<Snippet>> usual =
                IsaPrograms.any(runner.qemu().profile()).generator(1);
        RandomGenerator<List<Snippet>> last =
                IsaPrograms.locking(runner.qemu().profile()).generator(1);
        Deque<CompletableFuture<Void>> jobs = new ArrayDeque<>();
        for (long batch = 0; goesOn() && batch * BATCH < settings.programs; batch++) {
            long number = batch * settings.shard.count() + settings.shard.number();
            Random random = new Random(scrambled(scrambled(settings.seed) + number));
            List<List<Snippet>> fresh = IntStream.range(0, (int) Math.min(BATCH, settings.programs - batch * BATCH))
                    .mapToObj(i -> (i < BATCH - 1 ? usual : last).next(random).value())
                    .toList();
            if (jobs.size() == settings.jobs) {
                BackgroundWork.await(jobs.removeFirst());
            }
            jobs.addLast(CompletableFuture.runAsync(() -> runAll(fresh), threads));
        }
        jobs.forEach(BackgroundWork::await);
    }

    private void runAll(List<List<Snippet>> batch) {
        for (int done = 0; done < batch.size() && goesOn(); ) {
            done += run(batch.subList(done, batch.size()));
        }
    }

    /** Neighbouring seeds would start {@link Random} off alike. */
    private static long scrambled(long seed) {
        return new SplittableRandom(seed).nextLong();
    }

    private synchronized boolean goesOn() {
        boolean hasTime = settings.time
                .filter(limit -> runner.control().elapsed().compareTo(limit) >= 0)
                .isEmpty();
        return hasTime && trouble.isEmpty() && causes.size() < (settings.failsFast ? 1 : MOST_FINDINGS);
    }

    /** Says how many of the programs are done with. */
    private int run(List<List<Snippet>> batch) {
        BatchRunner.Result result = runner.run(batch);
        int done = Math.max(1, result.begun());
        if (result.outcome().ending() instanceof Ending.Diverged diverged && isNew(diverged)) {
            List<Snippet> shrunk = SnippetShrinker.shrink(batch.get(done - 1), runner);
            // One that needs the programs before it is reported as it was seen.
            Ending.Diverged alone =
                    runner.run(List.of(shrunk)).outcome().ending() instanceof Ending.Diverged again ? again : diverged;
            add(shrunk, alone);
        }
        add(result, batch.subList(0, done));
        return done;
    }

    private synchronized boolean isNew(Ending.Diverged ending) {
        return causes.add(IsaFinding.causeOf(ending));
    }

    private synchronized void add(List<Snippet> program, Ending.Diverged ending) {
        findings.computeIfAbsent(
                IsaFinding.causeOf(ending), cause -> IsaFinding.store(program, ending, settings.folder));
    }

    private synchronized void add(BatchRunner.Result result, List<List<Snippet>> batch) {
        List<Snippet> last = batch.get(batch.size() - 1);
        for (int i = 0; i < Math.min(batch.size(), result.features().size()); i++) {
            distiller.offer(batch.get(i), result.features().get(i).seen);
        }
        programs += result.begun();
        instructions += result.outcome().instructions();
        coverage.add(result.coverage());
        if (result.outcome().ending() instanceof Ending.Undecided undecided) {
            trouble = trouble.or(() -> Optional.of(undecided.reason() + ". The last program was:"
                    + last.stream().map(snippet -> "\n      " + snippet).collect(Collectors.joining())));
        }
        status.accept(result());
    }

    private synchronized Result result() {
        return new Result(
                runner.qemu(),
                programs,
                instructions,
                runner.control().elapsed(),
                coverage,
                List.copyOf(findings.values()),
                trouble);
    }
}
