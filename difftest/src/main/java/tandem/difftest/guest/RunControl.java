package tandem.difftest.guest;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.machine.Engine;

/** The caller's hold on long work: a time limit from now, the engine, and somewhere to report progress. */
public final class RunControl {
    private final long start;
    private final long lapStart = System.nanoTime();
    private final Optional<Duration> limit;
    private final Progress progress;
    private final Observer observer;
    private final Optional<Engine> engine;

    /** Told, many times a second, how far a run has come. */
    @FunctionalInterface
    public interface Progress {
        void reached(long instructions, Supplier<String> lastConsoleLine);
    }

    /** Shown each machine that is about to follow a reference. What it returns is run when that is over. */
    @FunctionalInterface
    public interface Observer {
        Runnable attach(GuestMonitor monitor);
    }

    public RunControl(Optional<Duration> limit, Progress progress) {
        this(System.nanoTime(), limit, progress, monitor -> () -> {}, Optional.empty());
    }

    private RunControl(
            long start, Optional<Duration> limit, Progress progress, Observer observer, Optional<Engine> engine) {
        this.engine = engine;
        this.start = start;
        this.limit = limit;
        this.progress = progress;
        this.observer = observer;
    }

    /** No limit, and no progress. */
    public static RunControl none() {
        return new RunControl(Optional.empty(), (instructions, line) -> {});
    }

    /** For one of several pieces of work: the limit stays where it is, and {@link #elapsed} starts again. */
    public RunControl lap() {
        return with(observer);
    }

    /** A {@link #lap} with another observer. */
    public RunControl with(Observer other) {
        return new RunControl(start, limit, progress, other, engine);
    }

    /** A {@link #lap} with one more observer. */
    public RunControl alsoWith(Observer other) {
        return with(monitor -> {
            List<Runnable> partings = List.of(observer.attach(monitor), other.attach(monitor));
            return () -> partings.forEach(Runnable::run);
        });
    }

    /** A {@link #lap} that runs on this engine, or on whichever suits the work. */
    public RunControl on(Optional<Engine> chosen) {
        return new RunControl(start, limit, progress, observer, chosen);
    }

    public Optional<Engine> engine() {
        return engine;
    }

    public Observer observer() {
        return observer;
    }

    public Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - lapStart);
    }

    /** Since the first lap began. */
    public Duration age() {
        return Duration.ofNanos(System.nanoTime() - start);
    }

    /** A thread that has been interrupted has no time left either. */
    public boolean isOutOfTime() {
        return isLate() || Thread.currentThread().isInterrupted();
    }

    private boolean isLate() {
        return limit.isPresent() && System.nanoTime() - start > limit.get().toNanos();
    }

    /** With no limit, a day. */
    public Duration timeLeft() {
        return limit.map(all -> all.minusNanos(System.nanoTime() - start)).orElse(Duration.ofDays(1));
    }

    /** That much, or the time that is left. */
    public Duration atMost(Duration wanted) {
        return Collections.min(List.of(wanted, timeLeft()));
    }

    /** A {@link #lap} whose limit comes no later than that long after this one's lap began. */
    public RunControl within(Duration span) {
        Duration sooner = span.plusNanos(lapStart - start);
        return new RunControl(
                start,
                limit.filter(old -> old.compareTo(sooner) < 0).or(() -> Optional.of(sooner)),
                progress,
                observer,
                engine);
    }

    public void checkTime() {
        if (isOutOfTime()) {
            throw new UndecidedException(timeIsUp());
        }
    }

    public String timeIsUp() {
        return limit.map(all -> "the time limit of " + Text.decimal(all.toMillis() / 1e3, 1) + " s was reached")
                .orElse("the run was interrupted");
    }

    public void report(long instructions, Supplier<String> lastConsoleLine) {
        progress.reached(instructions, lastConsoleLine);
    }
}
