package tandem.difftest.textlog;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.lockstep.Follower;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.textlog.Entry.Dump;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** One log of QEMU's, read once from start to end with the emulator following it. */
public final class TextLog {
    private static final int ENTRIES_BETWEEN_PAUSES = 64;
    private static final String LIMITS = "A text log shows no stored values, addresses, page tables or RAM:"
            + " a difference in those shows only if it later reaches a register or a trap.";

    private final String name;
    private final Supervisor supervisor;
    private final Lines lines;
    private final Parser parser;
    private final Entries entries;
    private final List<String> notes = new ArrayList<>();

    /** {@code text} is plain, and is called {@code name} in messages. */
    public TextLog(String name, InputStream text, Supervisor supervisor) {
        this.name = name;
        this.supervisor = supervisor;
        this.lines = new Lines(name, text, supervisor);
        this.parser = new Parser(lines);
        this.entries = new Entries(parser);
    }

    /** Checks a log that has been unpacked. The board is fitted to the guest, and then to the log. */
    public static Outcome check(
            String name,
            InputStream text,
            Guest guest,
            Board wanted,
            Optional<Injection> injection,
            Supervisor supervisor) {
        Board board = BoardProbe.fit(guest, wanted, supervisor);
        TextLog log = new TextLog(name, text, supervisor);
        Board logged = board.withProfile(log.dialect(board).profile());
        Follower follower = new Follower(guest, logged, injection);
        return log.follow(follower, "a log with profile " + logged.profile(), Optional::empty);
    }

    /**
     * Gives the log to the follower's checker.
     *
     * @param pause asked every few instructions; it may end the run before the log ends
     */
    public Outcome follow(Follower follower, String reference, Supplier<Optional<Ending>> pause) {
        return follower.follow(reference, supervisor, () -> toTheEnd(follower, pause))
                .withNotes(notes)
                .withNotes(List.of(LIMITS));
    }

    private Dialect dialect(Board board) {
        if (entries.peek(Dump.class::isInstance) instanceof Dump first) {
            return Dialect.of(first);
        } else if (parser.isInRecord()) {
            throw new UndecidedException(name + ": the log is cut short in its first record, so nothing was compared");
        }
        String problem = lines.number() == 0 && !lines.isCutShort()
                ? "the file is empty"
                : "this is not a recording, nor a log with the records that QEMU writes"
                        + " for -d cpu, or Spike for --log-commits";
        throw new BadInputException(name + ": " + problem + ".\n" + Recipe.of(board));
    }

    private Ending toTheEnd(Follower follower, Supplier<Optional<Ending>> pause) {
        Board board = follower.machine().board();
        Dialect dialect = dialect(board);
        Fitness fitness = new Fitness(lines, follower.machine(), dialect);
        Narrator narrator = new Narrator(entries, dialect, follower.machine(), follower.checker());
        try {
            long count = 0;
            for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
                fitness.examine(entry, parser.compileFlags());
                narrator.accept(entry);
                if (++count % ENTRIES_BETWEEN_PAUSES == 0) {
                    follower.monitor().report(supervisor);
                    Optional<Ending> ending = pause.get();
                    if (ending.isPresent()) {
                        return ending.get();
                    }
                }
            }
            narrator.finish();
        } catch (DivergenceException e) {
            fitness.examineDivergence(entries);
            explain(e.ending(), narrator, board);
            return e.ending();
        }
        if (parser.isInRecord() || lines.isCutShort()) {
            notes.add("The log is cut short after line " + Text.count(lines.number())
                    + ", as is usual when QEMU is stopped by hand. Every whole record was judged.");
        }
        return follower.monitor().farewell().orElse(new Ending.Finished());
    }

    private void explain(Ending.Diverged ending, Narrator narrator, Board board) {
        notes.add("The reference's side is at line %s of %s."
                        .formatted(
                                Text.count(narrator.lineOf(ending.divergence().difference())), name)
                + " QEMU prints a hart before each instruction, so an instruction's results are in the next record.");
        if (board.harts() > 1 && parser.compileFlags() == 0) {
            notes.add("This log may not give the true order of harts. To rule that out, make it with"
                    + " -accel tcg,thread=single and with exec in -d.");
        }
    }
}
