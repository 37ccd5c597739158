package tandem.difftest.reference.textlog;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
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
import tandem.difftest.reference.textlog.LogEntry.Dump;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Goal;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;

/** One log of QEMU's, read once from start to end with the emulator following it. */
public final class TextLog {
    private static final int ENTRIES_BETWEEN_REPORTS = 64;
    private static final String LIMITS = "A text log shows no stored values, addresses, page tables or RAM:"
            + " a difference in those shows only if it later reaches a register or a trap.";

    private static final String GUESSED =
            "A log does not name its QEMU. If the profile is not that QEMU's, give the one"
                    + " that 'tandem doctor' finds for it with --profile.";

    private final String name;
    private final RunControl control;
    private final LineReader lines;
    private final TextLogParser parser;
    private final EntryQueue entries;
    private final List<String> notes = new ArrayList<>();

    /** {@code text} is plain, and is called {@code name} in messages. */
    public TextLog(String name, InputStream text, RunControl control) {
        this.name = name;
        this.control = control;
        this.lines = new LineReader(name, text, control);
        this.parser = new TextLogParser(lines);
        this.entries = new EntryQueue(parser);
    }

    /** Checks an unpacked log. The board is fitted to the guest. With no profile named, the log suggests one. */
    public static Outcome check(
            String name,
            InputStream text,
            Guest guest,
            Board wanted,
            Optional<Profile> named,
            Optional<Until> until,
            Optional<FaultInjection> injection,
            RunControl control) {
        Board board = BoardProbe.fit(guest, wanted, control);
        TextLog log = new TextLog(name, text, control);
        Board logged = log.withLoggedDeviceTree(
                board.withProfile(named.orElse(log.dialect(board).likeliestProfile())));
        FollowingEmulator follower = new FollowingEmulator(guest, logged, injection);
        LogGoal goal = LogGoal.ofQemu(follower.monitor(), until);
        Outcome outcome = log.follow(follower, "a log with profile " + logged.profile(), goal, goal::poll, goal::atEnd);
        return named.isEmpty() && outcome.divergence().isPresent() ? outcome.withNotes(List.of(GUESSED)) : outcome;
    }

    /**
     * Gives the log to the follower's checker.
     *
     * @param pause asked after each entry; it may end the run before the log ends
     * @param atEnd asked if the log ends first
     */
    public Outcome follow(
            FollowingEmulator follower,
            String reference,
            Goal goal,
            Supplier<Optional<Ending>> pause,
            Supplier<Ending> atEnd) {
        follower.checker().limitTo(DeviceDetail.NONE);
        return follower.follow(
                        reference, goal, control, () -> read(follower, pause).orElseGet(atEnd))
                .withNotes(notes)
                .withNotes(List.of(LIMITS));
    }

    /** The board, with its device tree aligned as the logged boot ROM says. If neither way fits, its RAM is wrong. */
    private Board withLoggedDeviceTree(Board board) {
        Board coarse = board.withProfile(board.profile().with(Trait.DEVICE_TREE_IS_16_MIB_ALIGNED));
        Board fine = board.withProfile(board.profile().without(Trait.DEVICE_TREE_IS_16_MIB_ALIGNED));
        if (entries.peek(entry -> entry.pc() >= LogValidator.AFTER_LOADING_DEVICE_TREE) instanceof Dump dump) {
            return Stream.of(board, coarse, fine)
                    .filter(choice -> choice.deviceTree() == dump.values[Register.A1])
                    .findFirst()
                    .orElse(board);
        }
        return board;
    }

    private LogDialect dialect(Board board) {
        if (entries.peek(Dump.class::isInstance) instanceof Dump first) {
            return new LogDialect(first);
        } else if (parser.isInRecord()) {
            throw new UndecidedException(name + ": the log is cut short in its first record, so nothing was compared");
        }
        String problem = lines.number() == 0 && !lines.isCutShort()
                ? "the file is empty"
                : "this is not a recording, nor a log with the records that QEMU writes"
                        + " for -d cpu, or Spike for --log-commits";
        throw new BadInputException(name + ": " + problem + ".\n" + LogCommandLine.of(board));
    }

    /** The ending, unless the log just ends. */
    private Optional<Ending> read(FollowingEmulator follower, Supplier<Optional<Ending>> pause) {
        Board board = follower.machine().board();
        LogDialect dialect = dialect(board);
        LogValidator validator = new LogValidator(lines, follower.machine(), dialect);
        EntryConverter converter = new EntryConverter(entries, dialect, follower.machine(), follower.checker());
        try {
            long count = 0;
            for (LogEntry entry = entries.next(); entry != null; entry = entries.next()) {
                validator.examine(entry);
                converter.accept(entry);
                if (++count % ENTRIES_BETWEEN_REPORTS == 0) {
                    follower.monitor().report(control);
                }
                Optional<Ending> ending = pause.get();
                if (ending.isPresent()) {
                    return ending;
                }
            }
            converter.finish();
        } catch (DivergenceException e) {
            validator.examineDivergence(entries);
            explain(e.ending(), converter, board.harts() > 1 && !dialect.showsThreads());
            return Optional.of(e.ending());
        }
        if (parser.isInRecord() || lines.isCutShort()) {
            notes.add("The log is cut short after line " + Text.count(lines.number())
                    + ", as is usual when QEMU is stopped by hand. Every whole record was judged.");
        }
        return Optional.empty();
    }

    /** After the log's end: runs the instruction before which its last record was printed, if that is a store. */
    public static void runLastStore(FollowingEmulator follower) {
        NextInstruction.of(follower.checker().hart(), follower.machine().ram())
                .filter(next -> next.instruction().kind() == Behaviour.Kind.STORE)
                .ifPresent(store -> store.hart().step());
    }

    private void explain(Ending.Diverged ending, EntryConverter converter, boolean doubtsOrder) {
        notes.add("QEMU's side is at line %s of %s."
                        .formatted(
                                Text.count(converter.lineOf(ending.divergence().difference())), name)
                + " QEMU prints a hart before each instruction, so an instruction's results are in the next record.");
        if (doubtsOrder) {
            notes.add("This log may not give the true order of harts. To rule that out, make it with"
                    + " -accel tcg,thread=single and with exec in -d.");
        }
    }
}
