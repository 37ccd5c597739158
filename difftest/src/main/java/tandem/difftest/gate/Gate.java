package tandem.difftest.gate;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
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
import tandem.difftest.reference.commitlog.LogRequest;
import tandem.difftest.reference.log.BytePipe;
import tandem.difftest.reference.log.CommandLog;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.reference.log.LogFormat;
import tandem.difftest.reference.log.RecordChannel;
import tandem.difftest.reference.recording.FullSpeedReplay;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.reference.recording.Replay;
import tandem.difftest.reference.recording.StandaloneRun;
import tandem.difftest.reference.textlog.TextLog;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;
import tandem.emulator.machine.Board;

/** Checks traces with nothing but Java. */
public final class Gate {
    /** In a folder, all other files count as traces, so that a damaged one is never passed over. */
    private static final Pattern NO_TRACE = Pattern.compile("(?i)\\..*|README.*|.*\\.(md|html|xml|json|ya?ml|sh)");

    private static final String COMMAND = "the command's output";
    private static final String REPEATED =
            "Your emulator crashed, so it was run once more, and made to report each instruction at once.";
    /** In instructions. An emulator that waits after each is slow. */
    private static final long LONGEST_REPEAT = 1_000_000;

    /** For so long, an emulator may report nothing. */
    private static final Duration COMMAND_PATIENCE = Duration.ofMinutes(1);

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
            Guest guest = guestOf(file, subject);
            try (BytePipe pipe = BytePipe.unpacking(isPiped ? System.in : UserFiles.open(file, "trace"), control)) {
                String name = isPiped ? "standard input" : file.toString();
                RunControl lap = control.lap();
                return checkLog(file, name, LogFormat.of(pipe), guest, subject, toTheEnd(subject, injection), lap);
            }
        });
    }

    /** Runs another emulator on the subject's guest, and checks it until it has reached the goal. */
    public static TraceResult check(
            LogCommand command, LogSetup subject, Optional<FaultInjection> injection, RunControl control) {
        return check(command, false, subject, injection, control);
    }

    /** A crash loses what the emulator had yet to send, so one that comes early is repeated with nothing held back. */
    private static TraceResult check(
            LogCommand command,
            boolean inLockstep,
            LogSetup subject,
            Optional<FaultInjection> injection,
            RunControl control) {
        Guest guest = subject.guest().orElseGet(subject::usualGuest);
        LogRequest request = LogRequest.toGoal(subject.until(), mistake -> subject.keepsGoing(), injection);
        try (CommandLog log = command.start(guest, inLockstep, COMMAND_PATIENCE, control)) {
            TraceResult result = check(log, subject, request, control);
            log.hangUp();
            if (result instanceof TraceResult.Checked checked
                    && !log.howItEnded().isEmpty()) {
                if (!inLockstep
                        && log.hasCrashed()
                        && checked.outcome().verdict() == Verdict.UNDECIDED
                        && checked.outcome().instructions() < LONGEST_REPEAT) {
                    return check(command, true, subject, injection, control);
                }
                return new TraceResult.Checked(
                        checked.file(),
                        checked.outcome()
                                .withNotes(
                                        inLockstep ? List.of(log.howItEnded(), REPEATED) : List.of(log.howItEnded())),
                        checked.line(),
                        checked.mistakes());
            }
            return result;
        }
    }

    /** Checks all that a running command reports. */
    public static TraceResult check(CommandLog log, LogSetup subject, RunControl control) {
        TraceResult result = check(log, subject, toTheEnd(subject, Optional.empty()), control);
        log.hangUp();
        return result;
    }

    /** The same, as far as {@code request} says. The command is left running. */
    public static TraceResult check(CommandLog log, LogSetup subject, LogRequest request, RunControl control) {
        Path file = Path.of(COMMAND);
        return unlessUnusable(file, () -> {
            Guest guest = guestOf(file, subject);
            try (BytePipe pipe = BytePipe.unpacking(log.stream(), control)) {
                LogFormat format = LogFormat.of(pipe);
                if (format.kind() != LogFormat.Kind.UNKNOWN) {
                    return checkLog(file, COMMAND, format, guest, subject, request, control.lap());
                }
            }
            RecordChannel records = log.records().orElseThrow(() -> noLog(log));
            return checked(file, CommitLog.check(COMMAND, records, guest, boardOf(subject), request, control.lap()));
        });
    }

    private static BadInputException noLog(CommandLog log) {
        return new BadInputException(COMMAND
                + ": it has no commit log, and the command did not call tandem_open. If the log goes to"
                + " standard error, add 2>&1 to the command.\n"
                + log.howItEnded());
    }

    private static LogRequest toTheEnd(LogSetup subject, Optional<FaultInjection> injection) {
        return new LogRequest(subject.until(), false, mistake -> subject.keepsGoing(), injection);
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
            throw new BadInputException(
                    file + ": --profile is for logs, and a recording has its own; leave it out, and --isa"
                            + " and --choices too");
        } else if (subject.keepsGoing()) {
            throw new BadInputException(
                    file + ": --keep-going is for commit logs, and this is a recording; leave it out");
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

    private static Guest guestOf(Path file, LogSetup subject) {
        Guest guest = subject.guestOf(file).orElseGet(subject::usualGuest);
        if (guest.boot().isPresent()) {
            throw new BadInputException(
                    file + ": a log lacks the device tree that a guest under firmware needs; use a recording");
        }
        return guest;
    }

    private static Board boardOf(LogSetup subject) {
        return subject.board().withProfile(subject.profile().orElse(Profile.SPIKE));
    }

    private static TraceResult checkLog(
            Path file,
            String name,
            LogFormat log,
            Guest guest,
            LogSetup subject,
            LogRequest request,
            RunControl control) {
        if (log.kind() == LogFormat.Kind.COMMIT_LOG) {
            return checked(file, CommitLog.check(name, log.text(), guest, boardOf(subject), request, control));
        } else if (log.kind() == LogFormat.Kind.RECORDS) {
            return checked(
                    file,
                    CommitLog.check(
                            name,
                            RecordChannel.of(name, log.text(), control),
                            guest,
                            boardOf(subject),
                            request,
                            control));
        } else if (log.kind() == LogFormat.Kind.QEMU && subject.keepsGoing()) {
            throw new BadInputException(
                    name + ": --keep-going is for commit logs, and this is a log of QEMU's; leave it out");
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
                        request.injection(),
                        control));
    }

    private static TraceResult checked(Path file, CommitLog.Result result) {
        return new TraceResult.Checked(file, result.outcome(), result.line(), result.mistakes());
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
