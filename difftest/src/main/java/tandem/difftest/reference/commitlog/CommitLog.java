package tandem.difftest.reference.commitlog;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.log.LineReader;
import tandem.difftest.reference.log.LogGoal;
import tandem.difftest.reference.log.RecordChannel;
import tandem.difftest.reference.log.Until;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.MistakeGroup;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;

/** One commit log, as text or as binary records, with the emulator following it from its start. */
public final class CommitLog {
    private static final int LINES_BETWEEN_REPORTS = 1 << 12;
    /** A hart spins once its program has ended, and so a log on a pipe may never end. */
    private static final int LINES_AFTER_GUEST_ENDING = 1 << 17;
    /** With more causes than this, the two sides have nothing left in common. */
    private static final int MOST_CAUSES = 100;
    /** More than one sprint can pass over. */
    private static final long LONGEST_SPRINT = 1 << 16;

    private final String name;
    private final LogRequest request;
    private final RunControl control;
    private final FollowingEmulator emulator;
    private final LogGoal goal;
    private final Follower follower;
    private final HartDispatcher harts;
    private final boolean isBareMetal;
    private final MistakeList mistakes = new MistakeList();
    private final List<String> notes = new ArrayList<>();
    private Optional<Ending> firstDivergence = Optional.empty();
    private OptionalLong failedLine = OptionalLong.empty();
    /** The ending of a divergence after which the run does not go on. */
    private Optional<Ending> stop = Optional.empty();

    private boolean hasGoneOn;
    private long count;
    private long afterGuestEnding;

    /**
     * What came of a log.
     *
     * @param line the one at which it first diverged, if it did
     * @param mistakes what its divergences mean
     */
    public record Result(Outcome outcome, OptionalLong line, List<MistakeGroup> mistakes) {}

    /** Without {@code text}, the lines are records, which report their traps. */
    CommitLog(
            String name,
            Optional<CommitQueue> text,
            Guest guest,
            Board wanted,
            LogRequest request,
            RunControl control) {
        this.name = name;
        this.request = request;
        this.control = control;
        this.emulator = new FollowingEmulator(guest, fit(guest, wanted, control), request.injection());
        this.goal = LogGoal.ofEmulator(emulator.monitor(), request.until());
        this.isBareMetal = !guest.hasDisk();
        emulator.checker().followAnotherEmulator();
        CommitQueue lines = text.orElseGet(() -> new CommitQueue(line -> false));
        this.follower = Follower.of(emulator.machine(), emulator.checker(), lines, text.isEmpty(), this::diverged);
        this.harts = new HartDispatcher(
                follower, (line, what) -> new BadInputException(name + ", " + number(line) + ": " + what));
        request.onStart().accept(emulator);
    }

    /** Checks a text log that has been unpacked, and is called {@code name} in messages, under the board's profile. */
    public static Result check(
            String name, InputStream plain, Guest guest, Board wanted, LogRequest request, RunControl control) {
        LineReader text = new LineReader(name, plain, control);
        CommitQueue lines = new CommitQueue(new CommitLineParser(text)::next);
        CommitLog log = new CommitLog(name, Optional.of(lines), guest, wanted, request, control);
        return log.conclude(() -> log.readAll(text, lines));
    }

    /** The same for the records of {@code tandem.h}. */
    public static Result check(
            String name, RecordChannel channel, Guest guest, Board wanted, LogRequest request, RunControl control) {
        RecordSprinter records = new RecordSprinter(name, channel);
        records.open();
        CommitLog log = new CommitLog(name, Optional.empty(), guest, wanted, request, control);
        return log.conclude(() -> log.readAll(records));
    }

    /** A PMP that starts open or is always zero suits a kernel that knows nothing of it. */
    private static Board fit(Guest guest, Board wanted, RunControl control) {
        if (!wanted.profile().has(Trait.PMP_STARTS_OPEN) && !wanted.profile().has(Trait.PMP_READS_ZERO)) {
            return BoardProbe.fit(guest, wanted, control);
        }
        // Which disk it has, the log shows.
        return wanted;
    }

    private Ending readAll(LineReader text, CommitQueue lines) {
        for (CommitLine line = lines.next(); line != null; line = lines.next()) {
            Optional<Ending> ending = follow(line);
            if (ending.isPresent()) {
                return ending.get();
            }
        }
        if (text.isCutShort()) {
            notes.add(
                    "The log is cut short after line " + Text.count(text.number()) + ". Every whole line was judged.");
        } else if (count == 0) {
            throw new BadInputException(
                    name + ": this log has no commit lines, which show the privilege; give Spike --log-commits");
        }
        return atEnd();
    }

    private Ending readAll(RecordSprinter records) {
        long lastSprint = request.until().orElse(null) instanceof Until.Instructions until
                ? until.count() - LONGEST_SPRINT
                : Long.MAX_VALUE;
        Clock clock = emulator.machine().clock();
        for (CommitLine line = new CommitLine(); records.next(line); ) {
            Optional<Ending> ending = follow(line);
            if (ending.isPresent()) {
                return ending.get();
            } else if (emulator.checker().hart().isAtEntry()
                    && harts.maySprint()
                    && afterGuestEnding == 0
                    && clock.instructions() < lastSprint) {
                records.sprint(follower);
            }
        }
        if (records.isCutShort() && records.waits()) {
            notes.add("The records stop without tandem_close. The next instruction would be the one at %s."
                    .formatted(Hex.of(emulator.checker().hart().pc())));
        } else if (records.isCutShort()) {
            notes.add(("The records stop after number %s, without tandem_close. Later ones may not have been"
                            + " sent. With TANDEM_LOCKSTEP=1 before its command, your emulator sends each at once.")
                    .formatted(Text.count(records.count)));
        }
        return atEnd();
    }

    Ending atEnd() {
        return goal.atEnd();
    }

    /** Gives the ending, if this line is the last that needs to be read. */
    Optional<Ending> follow(CommitLine line) {
        try {
            harts.tell(line);
        } catch (DivergenceException e) {
            return Optional.of(stop.orElseGet(() -> explain(e.ending(), line)));
        } catch (UndecidedException e) {
            return Optional.of(
                    new Ending.Undecided(Ending.Undecided.Kind.UNSUPPORTED, e.reason() + ", at " + place(line)));
        }
        if (request.stopsAtGoal() && hasReachedUsualGoal()) {
            return Optional.of(atEnd());
        }
        Optional<Ending> reached = goal.poll();
        return reached.isEmpty() && ++count % LINES_BETWEEN_REPORTS == 0 ? lookAround(line) : reached;
    }

    private boolean hasReachedUsualGoal() {
        boolean mayHaveEnded = isBareMetal && emulator.checker().hart().commit().stores();
        return (mayHaveEnded && emulator.monitor().guestEnding().isPresent())
                || (request.until().isEmpty() && goal.hasSeenPrompt());
    }

    private Optional<Ending> lookAround(CommitLine line) {
        GuestMonitor monitor = emulator.monitor();
        monitor.report(control);
        Optional<Ending> hang = goal.hang().or(() -> line.isTrap ? monitor.trapLoop() : Optional.empty());
        Optional<Ending> guestEnding = monitor.guestEnding();
        afterGuestEnding += guestEnding.isPresent() ? LINES_BETWEEN_REPORTS : 0;
        if (hang.isEmpty() && afterGuestEnding > LINES_AFTER_GUEST_ENDING) {
            notes.add("The guest had ended, so nothing after " + place(line) + " was read.");
            return guestEnding;
        }
        return hang;
    }

    private void diverged(DivergenceException e, CommitLine line, List<Mistake> found) {
        Ending ending = explain(e.ending(), line);
        if (ending instanceof Ending.Diverged) {
            found.forEach(mistake -> mistakes.add(mistake, e.ending().divergence(), line.line));
        }
        if (!(ending instanceof Ending.Diverged)
                || !found.stream().allMatch(request.goesOnAfter())
                || mistakes.size() >= MOST_CAUSES) {
            stop = Optional.of(ending);
            throw e;
        }
        hasGoneOn = true;
    }

    /** The divergence, unless it is no fault of the log's. The first is the one that the outcome shows. */
    private Ending explain(Ending.Diverged diverged, CommitLine line) {
        // After a request to a host that this board lacks, the two sides are bound to differ.
        Optional<Ending> stranded = emulator.monitor().guestEnding().filter(Ending.Undecided.class::isInstance);
        if (stranded.isPresent()) {
            return stranded.get();
        }
        Optional<HandlerReads> reads = harts.latestReads(line);
        if (reads.filter(found -> found.isPartial).isPresent() && (line.reads(Csr.MCAUSE) || line.reads(Csr.SCAUSE))) {
            return new Ending.Undecided(
                    Ending.Undecided.Kind.UNSUPPORTED,
                    "a trap had to be guessed, since its cause is not shown until " + place(line) + ", too far on");
        } else if (firstDivergence.isPresent()) {
            return emulator.monitor().explain(diverged);
        }
        notes.add("Your emulator's side is at " + place(line) + ".");
        Ending ending = emulator.monitor().explain(diverged);
        if (ending instanceof Ending.Diverged) {
            firstDivergence = Optional.of(ending);
            failedLine = OptionalLong.of(line.line);
            notes.addAll(DivergenceHints.on(
                    diverged.divergence(),
                    line,
                    reads,
                    emulator.checker().hart(),
                    emulator.machine().board()));
        }
        return ending;
    }

    /** A small hart differs from its profile in too many ways for one line. */
    private static String shortName(Profile profile) {
        List<String> parts = List.of(profile.toString().split(",", -1));
        return parts.size() <= 3 ? profile.toString() : parts.get(0) + " (with " + (parts.size() - 1) + " changes)";
    }

    /** Runs {@code reader}, which follows the lines that are left. Any divergence on the way fails the run. */
    Result conclude(Supplier<Ending> reader) {
        String reference = (follower.hasExplicitTraps() ? "binary records" : "a commit log") + " with profile "
                + shortName(emulator.machine().board().profile());
        Outcome outcome = emulator.follow(reference, goal, control, () -> {
            try {
                return reader.get();
            } catch (BadInputException e) {
                if (firstDivergence.isEmpty()) {
                    throw e;
                }
                return new Ending.Undecided(Ending.Undecided.Kind.BROKEN_OFF, String.valueOf(e.getMessage()));
            }
        });
        if (hasGoneOn) {
            notes.add("Tandem went on after that, for %s in all. %s"
                    .formatted(Text.count(outcome.instructions(), "instruction"), howItEnded(outcome)));
        }
        follower.timers()
                .note()
                .filter(unused -> hasGoneOn || firstDivergence.isEmpty())
                .ifPresent(notes::add);
        return new Result(
                firstDivergence
                        .map(outcome::withEnding)
                        .orElse(outcome)
                        .withNotes(notes)
                        .withNotes(follower.omissions().notes()),
                failedLine,
                mistakes.groups());
    }

    private static String howItEnded(Outcome outcome) {
        if (outcome.ending() instanceof Ending.Finished) {
            return "The run reached its goal.";
        }
        return "It stopped because "
                + (outcome.divergence().isPresent()
                        ? "the two sides could no longer be kept in step"
                        : outcome.headline())
                + ".";
    }

    private String number(CommitLine line) {
        return (follower.hasExplicitTraps() ? "record " : "line ") + Text.count(line.line);
    }

    private String place(CommitLine line) {
        return number(line) + " of " + name;
    }
}
