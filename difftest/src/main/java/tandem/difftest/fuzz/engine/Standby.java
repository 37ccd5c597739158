package tandem.difftest.fuzz.engine;

import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.RunControl;

/**
 * A QEMU that has booted and waits for work. It boots while the search runs, and is used again for as long as its
 * kernel survives. Until {@link #open}, and after {@link #close}, nothing waits and each user boots a QEMU of its own.
 */
public final class Standby<T extends Standby.Session> implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(20);
    private static final Duration CLOSING_TIME = Duration.ofSeconds(10);

    private final Function<RunControl, T> boot;
    private @Nullable ExecutorService thread;
    private @Nullable CompletableFuture<T> spare;

    /** The sessions that have booted, and that nobody has taken. */
    private final Set<T> unclaimed = ConcurrentHashMap.newKeySet();

    private volatile boolean hasReused;

    /** A QEMU at its shell's prompt. */
    public interface Session extends AutoCloseable {
        /** After some work: gets ready to wait for more. False if it is not at the prompt again, or has no room. */
        boolean standBy();

        @Override
        void close();
    }

    public Standby(Function<RunControl, T> boot) {
        this.boot = boot;
    }

    /** From now on a session that has survived its work is kept. */
    public synchronized void open() {
        thread = BackgroundWork.threads(1);
    }

    /** Once it is open: begins a boot in the background. */
    public synchronized void bootAhead(RunControl control) {
        spare = CompletableFuture.supplyAsync(() -> note(boot.apply(control)), Objects.requireNonNull(thread));
    }

    private T note(T session) {
        unclaimed.add(session);
        return session;
    }

    /** Does some work in the session that waits, or else in a new one. */
    public <R> R use(RunControl control, Function<T, R> work) {
        T session = take(control);
        boolean isKept = false;
        try {
            R result = work.apply(session);
            isKept = isOpen() && session.standBy() && keep(session);
            return result;
        } finally {
            if (!isKept) {
                session.close();
            }
        }
    }

    /**
     * Puts a question to QEMU. Earlier work may have harmed a kernel that has survived it, so an answer that is not
     * conclusive is asked for again, after a boot of its own.
     */
    public <R> R ask(Function<Standby<T>, R> question, Predicate<R> isConclusive) {
        R answer = question.apply(this);
        return isConclusive.test(answer) || !hasReused ? answer : question.apply(fresh());
    }

    /** One that boots for each use. */
    public Standby<T> fresh() {
        return new Standby<>(boot);
    }

    private T take(RunControl control) {
        CompletableFuture<T> waiting;
        synchronized (this) {
            waiting = spare;
            spare = null;
        }
        if (waiting == null) {
            return boot.apply(control);
        }
        while (!waiting.isDone()) {
            control.checkTime();
            LockSupport.parkNanos(POLL.toNanos());
        }
        T session = BackgroundWork.await(waiting);
        unclaimed.remove(session);
        return session;
    }

    private synchronized boolean isOpen() {
        return thread != null;
    }

    private synchronized boolean keep(T session) {
        if (thread == null || spare != null) {
            return false;
        }
        hasReused = true;
        spare = CompletableFuture.completedFuture(note(session));
        return true;
    }

    /** Ends every QEMU that is booting or waiting. */
    @Override
    public synchronized void close() {
        if (thread != null) {
            BackgroundWork.stop(thread, CLOSING_TIME);
        }
        thread = null;
        spare = null;
        unclaimed.forEach(Session::close);
        unclaimed.clear();
    }
}
