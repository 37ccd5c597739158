package tandem.difftest.gate;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.UserFiles;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.commitlog.CommitLog;
import tandem.difftest.reference.log.BytePipe;
import tandem.difftest.reference.log.LogFormat;
import tandem.difftest.reference.recording.FullSpeedReplay;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.reference.recording.Replay;
import tandem.difftest.reference.recording.StandaloneRun;
import tandem.difftest.reference.textlog.TextLog;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;
import tandem.emulator.machine.Board;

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

    /** Checks a recording, or a log of the bundled xv6 on the default board. */
    public static TraceResult check(Path file, Optional<FaultInjection> injection, RunControl control) {
        return check(file, LogSetup.USUAL, injection, control);
    }

    /** A recording brings its own guest and board. Any other file, and "-", is taken for a log of the subject. */
    public static TraceResult check(
            Path file, LogSetup subject, Optional<FaultInjection> injection, RunControl control) {
        return unlessUnusable(file, () -> {
            if (isRecording(file)) {
                return replay(file, subject, injection, control);
            }
            boolean isPiped = file.toString().equals("-");
            Supplier<InputStream> log = () -> isPiped ? System.in : UserFiles.open(file, "trace");
            return checkLog(file, isPiped ? "standard input" : file.toString(), log, subject, injection, control.lap());
        });
    }

    /** Checks a log while another program writes it. Messages call it {@code name}. */
    public static TraceResult check(String name, InputStream log, LogSetup subject, RunControl control) {
        Path file = Path.of(name);
        return unlessUnusable(file, () -> checkLog(file, name, () -> log, subject, Optional.empty(), control.lap()));
    }

    private static TraceResult unlessUnusable(Path file, Supplier<TraceResult> check) {
        try {
            return check.get();
        } catch (BadInputException e) {
            return new TraceResult.Unusable(file, String.valueOf(e.getMessage()), true);
        } catch (UndecidedException e) {
            return new TraceResult.Unusable(file, e.reason(), false);
        }
    }

    private static TraceResult replay(
            Path file, LogSetup subject, Optional<FaultInjection> injection, RunControl control) {
        Optional<Guest> named = subject.guestOf(file);
        if (subject.profile().isPresent()) {
            throw new BadInputException(file + ": --profile is for logs, and a recording has its own; leave it out");
        } else if (subject.until().isPresent()) {
            throw new BadInputException(
                    file + ": --until is for logs, and a recording is checked to its end; leave it out");
        }
        try (Recording recording = new Recording(file)) {
            named.ifPresent(guest -> requireSame(file, recording.guest(), guest));
            Replay replay = new Replay(recording, injection);
            Outcome first = replay.finish(control.lap());
            Outcome stepped = injection.isEmpty() ? replay.weighTranslator(first) : first;
            Outcome replayed = FullSpeedReplay.confirm(stepped, recording, control);
            return new TraceResult.Checked(
                    file, StandaloneRun.confirm(replayed, recording.guest(), recording.header(), control));
        }
    }

    private static TraceResult checkLog(
            Path file,
            String name,
            Supplier<InputStream> source,
            LogSetup subject,
            Optional<FaultInjection> injection,
            RunControl control) {
        Guest guest = subject.guestOf(file).orElseGet(() -> Guest.bundled(Optional.empty()));
        if (guest.boot().isPresent()) {
            throw new BadInputException(
                    file + ": a log lacks the device tree that a guest under firmware needs; use a recording");
        }
        try (BytePipe pipe = BytePipe.unpacking(source.get(), control)) {
            LogFormat log = LogFormat.of(pipe);
            if (log.isCommitLog()) {
                Board board = subject.board().withProfile(subject.profile().orElse(Profile.SPIKE));
                CommitLog.Result result =
                        CommitLog.check(name, log.text(), guest, board, subject.until(), injection, control);
                return new TraceResult.Checked(file, result.outcome(), result.line());
            }
            return new TraceResult.Checked(
                    file,
                    TextLog.check(
                            name,
                            log.text(),
                            guest,
                            subject.board(),
                            subject.profile(),
                            subject.until(),
                            injection,
                            control));
        }
    }

    /** Any other trace is a log, which brings no guest of its own. */
    public static boolean isRecording(Path file) {
        return !file.toString().equals("-") && Recording.looksLikeOne(file);
    }

    /** A pass must never seem to vouch for a kernel that was not run. */
    private static void requireSame(Path file, Guest recorded, Guest named) {
        if (!Arrays.equals(recorded.kernel().bytes(), named.kernel().bytes())
                || named.boot()
                        .filter(boot -> recorded.boot()
                                .filter(other -> boot.isSameAs(other, named.kernel()))
                                .isEmpty())
                        .isPresent()
                || (named.hasDisk() && !Arrays.equals(recorded.disk(), named.disk()))) {
            throw new BadInputException(
                    file + ": a recording replays its own kernel and disk, and these are not the ones"
                            + " that were named. Leave the guest out, or compare it with 'tandem diff'");
        }
    }
}
