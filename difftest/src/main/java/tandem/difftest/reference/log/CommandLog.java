package tandem.difftest.reference.log;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.stream.Stream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/**
 * A running emulator, which prints a log on its standard output or else sends records through {@code tandem.h}.
 * Closing it ends the command.
 */
public final class CommandLog implements AutoCloseable {
    private static final String SOCKET_VARIABLE = "TANDEM_RECORDS";
    /** How long a connection may take to show, once the emulator that made it has gone. */
    private static final Duration LATE_CONNECTION = Duration.ofMillis(200);

    private static final Duration EXIT_TIME = Duration.ofSeconds(2);

    private final Duration patience;
    private final RunControl control;
    private final ScratchFolder folder;
    private final BytePipe pipe = new BytePipe(this::whileSilent);
    private final RecordSocket socket;
    private final ChildProcess child;
    private volatile boolean isOver;
    private volatile boolean hasFallenSilent;

    /**
     * Starts a command, which {@code maker} gives once it has put the files that it needs into the folder.
     *
     * @param patience with no output for so long, the log counts as ended
     */
    public CommandLog(Function<ScratchFolder, List<String>> maker, Duration patience, RunControl control) {
        this.patience = patience;
        this.control = control;
        this.folder = ScratchFolder.create();
        RecordSocket opened = null;
        try {
            Path address = folder.resolve("records");
            List<String> command = Stream.concat(
                            Stream.of("env", SOCKET_VARIABLE + "=" + address), maker.apply(folder).stream())
                    .toList();
            opened = new RecordSocket(address, pipe::finish, this::goesOnWaiting);
            this.socket = opened;
            this.child = new ChildProcess(command, pipe.sink());
            child.input().close();
        } catch (IOException | BadInputException e) {
            if (opened != null) {
                opened.close();
            }
            folder.close();
            throw e instanceof BadInputException bad
                    ? bad
                    : new UndecidedException("cannot run the command: " + e.getMessage(), e);
        }
    }

    /** Its standard output. That ends early if the emulator connects to send records. */
    public InputStream stream() {
        return pipe;
    }

    /** To be asked once {@link #stream} has ended with no log in it. */
    public Optional<RecordChannel> records() {
        return socket.awaitConnection(LATE_CONNECTION) ? Optional.of(socket) : Optional.empty();
    }

    private void whileSilent(long millis) {
        if (child.awaitExit(Duration.ZERO)) {
            isOver = true;
            pipe.end();
        } else if (millis > patience.toMillis()) {
            hasFallenSilent = true;
            pipe.end();
        }
    }

    private boolean goesOnWaiting(long millis) {
        control.checkTime();
        hasFallenSilent = millis > patience.toMillis();
        return !hasFallenSilent;
    }

    /** Tells an emulator that sends records to stop, and gives it a moment to end by itself. */
    public void hangUp() {
        boolean isConnected = socket.awaitConnection(Duration.ZERO);
        boolean hasHungUp = isConnected && !socket.hasEnded();
        socket.close();
        if (isConnected && !hasFallenSilent && child.awaitExit(EXIT_TIME)) {
            isOver = !hasHungUp;
        }
    }

    /** The command's exit status, if its output has been read to the end. */
    public OptionalInt status() {
        return isOver ? OptionalInt.of(child.exitCode()) : OptionalInt.empty();
    }

    /** Whether a signal has ended the command, before Tandem stopped reading. */
    public boolean hasCrashed() {
        return isOver && child.wasKilled();
    }

    public boolean hasFallenSilent() {
        return hasFallenSilent;
    }

    /** A sentence, with what the command wrote to standard error. Empty if it was Tandem that stopped reading. */
    public String howItEnded() {
        if (hasFallenSilent) {
            return "The command was still running, and had reported nothing for " + patience.toSeconds() + " s.";
        }
        return isOver ? "The command ended: " + child.exitDescription() : "";
    }

    @Override
    public void close() {
        // The pipe closes first, so that nothing waits for room in it while the command is ended.
        pipe.close();
        child.close();
        socket.close();
        folder.close();
    }
}
