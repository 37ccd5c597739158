package tandem.difftest.gate;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.io.UserFiles;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.recording.Recording;
import tandem.difftest.recording.Replay;
import tandem.difftest.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** Checks traces with nothing but Java. */
public final class Gate {
    /** In a folder, all other files count as traces, so that a damaged one is never passed over. */
    private static final Pattern NO_TRACE = Pattern.compile("(?i)\\..*|README.*|.*\\.(md|html|xml|json|ya?ml|sh)");

    private Gate() {}

    /** The files themselves, and the traces in each folder and below it, by name. */
    public static List<Path> find(List<Path> paths) {
        return paths.stream()
                .flatMap(path -> Files.isDirectory(path) ? inFolder(path).stream() : Stream.of(path))
                .toList();
    }

    private static List<Path> inFolder(Path folder) {
        try (Stream<Path> all = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
            List<Path> traces = all.filter(path -> !Files.isDirectory(path) && isTrace(folder.relativize(path)))
                    .sorted()
                    .toList();
            if (traces.isEmpty()) {
                throw new BadInputException(folder + ": this folder holds no trace, so there is nothing to check");
            }
            return traces;
        } catch (IOException e) {
            throw UserFiles.failure(folder, "cannot list the folder", e);
        } catch (UncheckedIOException e) {
            throw UserFiles.failure(folder, "cannot list the folder", Objects.requireNonNull(e.getCause()));
        }
    }

    private static boolean isTrace(Path relative) {
        return !relative.toString().contains("/.")
                && !relative.toString().startsWith(".")
                && !NO_TRACE.matcher(String.valueOf(relative.getFileName())).matches();
    }

    public static TraceResult check(Path file, Optional<Injection> injection, Supervisor supervisor) {
        try (Recording recording = new Recording(file)) {
            return new TraceResult.Checked(file, new Replay(recording, injection).finish(supervisor.lap()));
        } catch (BadInputException e) {
            return new TraceResult.Unusable(file, String.valueOf(e.getMessage()), true);
        } catch (UndecidedException e) {
            return new TraceResult.Unusable(file, e.reason(), false);
        }
    }
}
