package tandem.difftest.reference.commitlog;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import tandem.difftest.reference.commitlog.rules.InstructionRules;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Trap;

/**
 * What a handler's lines give away of the trap that led to it. They only pick one of the legal explanations: each is
 * compared like any other value when its line is reached.
 */
final class HandlerReads {
    private static final int MOST_OWN_LINES = 4096;
    /** No pc is odd. */
    private static final long ANYWHERE = -1;

    private static final long SUPERVISOR_STACK = Status.maskOf(Status.SIE, Status.SPIE, Status.SPP);

    /** The cause that the handler reads, if it does. */
    OptionalLong cause = OptionalLong.empty();

    long causeLine;

    /** It reads a tval other than zero, which no interrupt leaves. */
    boolean hasTval;

    /** The search was given up before the handler's end. */
    boolean isPartial;

    /** Another mode ran before the cause was read, so that may be the cause of a later trap. */
    boolean isDoubtful;

    private boolean isNested;

    private HandlerReads() {}

    /** For a trap that its source has reported, so that nothing needs to be read. */
    static HandlerReads of(Trap trap) {
        HandlerReads reads = new HandlerReads();
        reads.cause = OptionalLong.of(trap.cause());
        reads.hasTval = trap.tval() != 0;
        return reads;
    }

    /**
     * For a hart that is at a handler's entry with its interrupts on: whether the lines from here show that it has
     * come by
     * an interrupt. Empty if they show nothing before the hart changes those CSRs, or traps.
     */
    static Optional<Boolean> showInterrupt(CommitQueue lines, Hart hart, TrapHandler handler) {
        long expected = hart.pc();
        for (int distance = 0; distance < MOST_OWN_LINES; distance++) {
            CommitLine line = lines.peek(distance);
            if (line == null || (line.hart == hart.id() && expected != ANYWHERE && line.pc != expected)) {
                break;
            } else if (line.hart != hart.id()) {
                continue;
            } else if (line.reads(handler.status)) {
                return Optional.of(!handler.enable.isSet(line.result));
            } else if (line.reads(handler.epc) && hart.csr(handler.epc) != hart.pc()) {
                return Optional.of(line.result == hart.pc());
            } else if (line.reads(handler.cause) && (line.result >= 0 || line.result != hart.csr(handler.cause))) {
                return Optional.of(line.result < 0);
            } else if (line.writes(handler.status)
                    || line.writes(handler.epc)
                    || line.writes(handler.cause)
                    || line.instruction().returnsFromTrap()) {
                break;
            }
            expected = InstructionRules.isJump(line.instruction())
                    ? ANYWHERE
                    : line.pc + line.instruction().length();
        }
        return Optional.empty();
    }

    /** Reads on from the present line, which is this hart's. */
    static HandlerReads in(CommitQueue lines, Hart hart, TrapHandler handler) {
        HandlerReads reads = new HandlerReads();
        reads.search(lines, hart, line -> {
            reads.isDoubtful |= line.privilege != handler.privilege.code();
            reads.hasTval |= line.reads(handler.tval) && line.result != 0;
            if (line.reads(handler.cause)) {
                reads.cause = OptionalLong.of(line.result);
                reads.causeLine = line.line;
            }
            return reads.cause.isPresent()
                    || line.writes(handler.cause)
                    || line.instruction().kind() == handler.exit;
        });
        return reads;
    }

    /** Whether the machine's handler finds that the hart had just entered the supervisor's, and run none of it. */
    static boolean showEarlierTrap(CommitQueue lines, Hart hart) {
        HandlerReads reads = new HandlerReads();
        long status = hart.csr(Csr.MSTATUS);
        reads.search(lines, hart, line -> {
            boolean returns = line.instruction().kind() == Kind.MRET;
            if (line.reads(Csr.MEPC)) {
                reads.isNested = line.result != hart.pc() && leadsToSupervisor(hart, line.result);
            } else if (returns || line.reads(Csr.MSTATUS)) {
                long seen = returns ? line.written(Csr.MSTATUS).orElse(status) : line.result;
                reads.isNested = ((seen ^ status) & SUPERVISOR_STACK) != 0
                        && (seen & SUPERVISOR_STACK) == afterSupervisorTrap(hart, status);
            }
            return reads.isNested
                    || returns
                    || line.reads(Csr.MEPC)
                    || line.writes(Csr.MEPC)
                    || line.writes(Csr.MSTATUS)
                    || line.writes(Csr.SSTATUS);
        });
        return reads.isNested;
    }

    private static boolean leadsToSupervisor(Hart hart, long pc) {
        return pc == TrapHandler.SUPERVISOR.base(hart)
                || TrapInference.interruptsTo(hart, TrapHandler.SUPERVISOR)
                        .anyMatch(interrupt -> TrapHandler.SUPERVISOR.entry(hart, interrupt) == pc);
    }

    private static long afterSupervisorTrap(Hart hart, long status) {
        return Status.SPP.with(
                Status.SPIE.with(0, Status.SIE.get(status)), hart.privilege().code());
    }

    private void search(CommitQueue lines, Hart hart, Predicate<CommitLine> isLast) {
        int own = 0;
        for (int distance = 0; distance < CommitQueue.MOST_LINES && own < MOST_OWN_LINES; distance++) {
            CommitLine line = lines.peek(distance);
            if (line == null || (line.hart == hart.id() && isLast.test(line))) {
                return;
            }
            own += line.hart == hart.id() ? 1 : 0;
        }
        isPartial = true;
    }
}
