package tandem.difftest.reference.commitlog;

import java.util.Optional;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Instruction;
import tandem.emulator.machine.Board;

/** Follows an emulator in this process, which reports each instruction and trap by a call. */
public final class CommitFeed {
    private static final String NAME = "your emulator's calls";

    private final CommitLog log;
    private final CommitLine line = new CommitLine();
    /** What was wrong with a call that added to the instruction under way. */
    private Optional<String> flaw = Optional.empty();

    private Optional<Ending> ending = Optional.empty();

    public CommitFeed(Guest guest, Board board, LogRequest request) {
        this.log = new CommitLog(NAME, Optional.empty(), guest, board, request, RunControl.none());
    }

    public void load(long address) {
        line.loads = true;
        line.loadAddress = address;
    }

    public void store(long address, int size, long value) {
        line.storeAddress = address;
        line.storeSize = size;
        line.stored = size > 0 && size < Long.BYTES ? Alu.truncate(value, size) : value;
        flaw = size == 0 ? Optional.of("a store has 1, 2, 4 or 8 bytes, and not 0") : flaw;
    }

    public void csr(int number, long value) {
        if (line.csrCount == CommitLine.MOST_CSRS) {
            flaw = Optional.of("it has more than " + CommitLine.MOST_CSRS + " CSRs");
        } else {
            line.addCsr(number, value);
        }
    }

    /** False once there is no need to go on. */
    public boolean retire(int hart, int privilege, long pc, int bits, int rd, long result) {
        line.hart = hart;
        line.privilege = privilege;
        line.pc = pc;
        line.bits = Instruction.bitsOf(bits);
        line.rd = rd;
        line.result = rd == 0 ? 0 : result;
        return follow(flaw.or(line::flaw));
    }

    public boolean trap(int hart, long cause, long epc, long tval) {
        line.clearEffects();
        line.setTrap(hart, cause, epc, tval);
        return follow(flaw);
    }

    /** A call that is refused ends the check, so that it cannot pass with a hole in it. */
    private boolean follow(Optional<String> problem) {
        try {
            if (ending.isEmpty()) {
                line.line++;
                problem.ifPresent(what -> {
                    throw new BadInputException(NAME + ", record " + Text.count(line.line) + ": " + what);
                });
                ending = log.follow(line);
            }
        } catch (BadInputException e) {
            ending =
                    Optional.of(new Ending.Undecided(Ending.Undecided.Kind.BROKEN_OFF, String.valueOf(e.getMessage())));
            throw e;
        }
        line.clearEffects();
        return ending.isEmpty();
    }

    public CommitLog.Result finish() {
        return log.conclude(() -> ending.orElseGet(log::atEnd));
    }
}
