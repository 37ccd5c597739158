package tandem.difftest.io;

import java.util.ArrayDeque;
import java.util.Deque;

/** Something to undo exactly once: when its owner closes it, or else when the JVM is told to end. */
public final class Cleanup implements AutoCloseable {
    private static final Deque<Cleanup> OPEN = new ArrayDeque<>();
    private static boolean ending;

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(Cleanup::closeAll, "cleanup"));
    }

    private final Runnable action;

    private Cleanup(Runnable action) {
        this.action = action;
    }

    public static Cleanup of(Runnable action) {
        Cleanup cleanup = new Cleanup(action);
        synchronized (OPEN) {
            OPEN.push(cleanup);
            if (ending) {
                cleanup.close();
            }
        }
        return cleanup;
    }

    /** Whether a signal is ending the JVM, so that the errors which follow are not worth reporting. */
    public static boolean isEnding() {
        synchronized (OPEN) {
            return ending;
        }
    }

    /** Newest first, so that a process is gone before its files. */
    private static void closeAll() {
        synchronized (OPEN) {
            ending = true;
            while (!OPEN.isEmpty()) {
                OPEN.getFirst().close();
            }
        }
    }

    @Override
    public void close() {
        synchronized (OPEN) {
            if (OPEN.remove(this)) {
                action.run();
            }
        }
    }
}
