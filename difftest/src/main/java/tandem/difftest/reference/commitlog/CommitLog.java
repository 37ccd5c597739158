package tandem.difftest.reference.commitlog;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.DeviceDetail;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.log.LineReader;
import tandem.difftest.reference.log.LogGoal;
import tandem.difftest.reference.log.Until;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Csr;
import tandem.emulator.machine.Board;

/** One commit log, read once from start to end with the emulator following it. */
public final class CommitLog {
    private static final int LINES_BETWEEN_REPORTS = 1 << 12;

    /** A hart spins once its program has ended, and so a log on a pipe may never end. */
    private static final int LINES_AFTER_GUEST_ENDING = 1 << 17;

    private final String name;

    private final RunControl control;
    private final FollowingEmulator follower;
    private final LogGoal goal;
    private final LineReader text;
    private final CommitQueue lines;
    private final OmittedFields omissions = new OmittedFields();
    private final HartDispatcher harts;
    private final List<String> notes = new ArrayList<>();
    private OptionalLong failedLine = OptionalLong.empty();

    /** An outcome, and the line of the log at which it diverged, if it did. */
    public record Result(Outcome outcome, OptionalLong line) {}

    private CommitLog(
            String name, InputStream plain, FollowingEmulator follower, Optional<Until> until, RunControl control) {
        this.name = name;

        this.control = control;
        this.follower = follower;
        this.goal = LogGoal.ofEmulator(follower.monitor(), until);
        this.text = new LineReader(name, plain, control);
        this.lines = new CommitQueue(new CommitLineParser(text));
        this.harts = new HartDispatcher(follower.machine(), follower.checker(), text, lines, omissions);
    }

    /** Checks a log that has been unpacked, and is called {@code name} in messages, under the board's profile. */
    public static Result check(
            String name,
            InputStream plain,
            Guest guest,
            Board wanted,
            Optional<Until> until,
            Optional<FaultInjection> injection,
            RunControl control) {
        FollowingEmulator follower = new FollowingEmulator(guest, fit(guest, wanted, control), injection);
        follower.checker().limitTo(DeviceDetail.NONE);
        follower.checker().allowSpuriousScFailures();
        CommitLog log = new CommitLog(name, plain, follower, until, control);
        Outcome outcome = follower.follow(
                        "a commit log with profile " + wanted.profile(), log.goal, control, log::toTheEnd)
                .withNotes(log.notes)
                .withNotes(log.omissions.notes());
        return new Result(outcome, log.failedLine);
    }

    /** Spike's PMP starts open, and so suits a kernel that knows nothing of it. */
    private static Board fit(Guest guest, Board wanted, RunControl control) {
        if (!wanted.profile().has(Trait.PMP_STARTS_OPEN)) {
            return BoardProbe.fit(guest, wanted, control);
        }
        return guest.hasDisk() ? BoardProbe.fit(guest, wanted, control).withPmp(true) : wanted;
    }

    private Ending toTheEnd() {
        long count = 0;
        long afterGuestEnding = 0;
        for (CommitLine line = lines.next(); line != null; line = lines.next()) {
            try {
                harts.tell(line);
            } catch (DivergenceException e) {
                return explain(e.ending(), line);
            } catch (UndecidedException e) {
                return new Ending.Undecided(Ending.Undecided.Kind.UNSUPPORTED, e.reason() + ", at " + place(line));
            }
            Optional<Ending> reached = goal.poll();
            if (reached.isPresent()) {
                return reached.get();
            }
            if (++count % LINES_BETWEEN_REPORTS == 0) {
                follower.monitor().report(control);
                Optional<Ending> hang = goal.hang();
                if (hang.isPresent()) {
                    return hang.get();
                }
                Optional<Ending> guestEnding = follower.monitor().guestEnding();
                afterGuestEnding += guestEnding.isPresent() ? LINES_BETWEEN_REPORTS : 0;
                if (afterGuestEnding > LINES_AFTER_GUEST_ENDING) {
                    notes.add("The guest had ended, so nothing after " + place(line) + " was read.");
                    return guestEnding.orElseThrow();
                }
            }
        }
        if (text.isCutShort()) {
            notes.add(
                    "The log is cut short after line " + Text.count(text.number()) + ". Every whole line was judged.");
        } else if (count == 0) {
            throw new BadInputException(
                    name + ": this log has no commit lines, which show the privilege; give Spike --log-commits");
        }
        return goal.atEnd();
    }

    private Ending explain(Ending.Diverged diverged, CommitLine line) {
        // After a request to a host that this board lacks, the two sides are bound to differ.
        Optional<Ending> stranded = follower.monitor().guestEnding().filter(Ending.Undecided.class::isInstance);
        if (stranded.isPresent()) {
            return stranded.get();
        }
        Optional<HandlerReads> reads = harts.latestReads(line);
        if (reads.filter(found -> found.isPartial).isPresent() && (line.reads(Csr.MCAUSE) || line.reads(Csr.SCAUSE))) {
            return new Ending.Undecided(
                    Ending.Undecided.Kind.UNSUPPORTED,
                    "a trap had to be guessed, since its cause is not shown until " + place(line) + ", too far on");
        }
        notes.add("The reference's side is at " + place(line) + ".");
        Ending ending = follower.monitor().explain(diverged);
        if (ending instanceof Ending.Diverged) {
            failedLine = OptionalLong.of(line.line);
            notes.addAll(DivergenceHints.on(
                    diverged.divergence(),
                    line,
                    reads,
                    follower.checker().hart(),
                    follower.machine().board()));
        }
        return ending;
    }

    private String place(CommitLine line) {
        return "line " + Text.count(line.line) + " of " + name;
    }
}
