package tandem.difftest.guest;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.io.Text;
import tandem.difftest.verdict.UndecidedException;
import tandem.emulator.machine.Engine;

/** The caller's hold on long work: a time limit from now, the engine, and somewhere to report progress. */
public final class Supervisor {
    private final long start;
    private final long lapStart = System.nanoTime();
    private final Optional<Duration> limit;
    private final Progress progress;
    private final Onlooker onlooker;
    private final Optional<Engine> engine;

    /** Told, many times a second, how far a run has come. */
    @FunctionalInterface
    public interface Progress {
        void reached(long instructions, Supplier<String> lastConsoleLine);
    }

    /** Shown each machine that is about to follow a reference. What it returns is run when that is over. */
    @FunctionalInterface
    public interface Onlooker {
        Runnable attend(Monitor monitor);
    }

    public Supervisor(Optional<Duration> limit, Progress progress) {
        this(System.nanoTime(), limit, progress, monitor -> () -> {}, Optional.empty());
    }

    private Supervisor(
            long start, Optional<Duration> limit, Progress progress, Onlooker onlooker, Optional<Engine> engine) {
        this.engine = engine;
        this.start = start;
        this.limit = limit;
        this.progress = progress;
        this.onlooker = onlooker;
    }

    /** No limit, and no progress. */
    public static Supervisor none() {
        return new Supervisor(Optional.empty(), (instructions, line) -> {});
    }

    /** For one of several pieces of work: the limit stays where it is, and {@link #elapsed} starts again. */
    public Supervisor lap() {
        return with(onlooker);
    }

    /** A {@link #lap} with another onlooker. */
    public Supervisor with(Onlooker other) {
        return new Supervisor(start, limit, progress, other, engine);
    }

    /** A {@link #lap} that runs on this engine, or on whichever suits the work. */
    public Supervisor on(Optional<Engine> chosen) {
        return new Supervisor(start, limit, progress, onlooker, chosen);
    }

    public Optional<Engine> engine() {
        return engine;
    }

    public Onlooker onlooker() {
        return onlooker;
    }

    public Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - lapStart);
    }

    public boolean isOutOfTime() {
        return limit.isPresent() && System.nanoTime() - start > limit.get().toNanos();
    }

    /** With no limit, a day. */
    public Duration timeLeft() {
        return limit.map(all -> all.minusNanos(System.nanoTime() - start)).orElse(Duration.ofDays(1));
    }

    public void checkTime() {
        if (isOutOfTime()) {
            throw new UndecidedException(timeIsUp());
        }
    }

    public String timeIsUp() {
        return "the time limit of " + Text.decimal(limit.orElseThrow().toMillis() / 1e3, 1) + " s was reached";
    }

    public void report(long instructions, Supplier<String> lastConsoleLine) {
        progress.reached(instructions, lastConsoleLine);
    }
}
