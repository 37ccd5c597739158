package tandem.difftest.cli;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;

/** Commands from a standard input that is no terminal: one a line, up to its end or a Ctrl-A x. */
final class PipedCommands implements Iterator<String> {
    private static final String QUIT = "\u0001x";
    private static final int FAR_TOO_LONG = 1100;
    private static final long POLL_NANOS = 1_000_000;

    private final BufferedReader lines;
    private final Guest guest;
    private final RunControl control;
    private @Nullable CompletableFuture<Optional<String>> next;

    PipedCommands(InputStream in, Guest guest, RunControl control) {
        this.guest = guest;
        this.lines = new BufferedReader(new InputStreamReader(in, StandardCharsets.UTF_8));
        this.control = control;
    }

    @Override
    public boolean hasNext() {
        return peek().isPresent();
    }

    @Override
    public String next() {
        String line = peek().orElseThrow();
        next = null;
        return CommandScript.checked(List.of(line), guest).get(0);
    }

    /** Another thread reads, so that the time limit holds while nothing comes. */
    private Optional<String> peek() {
        if (next == null) {
            next = CompletableFuture.supplyAsync(this::readLine, task -> {
                Thread reader = new Thread(task, "standard input");
                reader.setDaemon(true);
                reader.start();
            });
        }
        while (!next.isDone()) {
            control.checkTime();
            LockSupport.parkNanos(POLL_NANOS);
        }
        return next.join();
    }

    private Optional<String> readLine() {
        try {
            return Optional.ofNullable(boundedLine())
                    .filter(line -> !line.contains(QUIT))
                    .map(line -> line.replace("\uFEFF", ""));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** Stops early in a line that is far too long for the shell, since it may have no end. */
    private @Nullable String boundedLine() throws IOException {
        StringBuilder line = new StringBuilder();
        int next = lines.read();
        if (next < 0) {
            return null;
        }
        for (; next >= 0 && next != '\n' && line.length() < FAR_TOO_LONG; next = lines.read()) {
            line.append((char) next);
        }
        return line.toString().replaceFirst("\r$", "");
    }
}
