package tandem.difftest.reference.commitlog;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.reference.commitlog.rules.CsrRules;
import tandem.difftest.reference.commitlog.rules.InstructionRules;
import tandem.difftest.reference.commitlog.rules.TrapRules;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Mistake;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.HartEditor;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** Takes one hart to where each line says that the other is: through the traps between lines, or else by force. */
final class TrapFollower {
    /** The specification wants an interrupt that software has raised taken at once. A pipeline gets some grace. */
    private static final int LONGEST_DELAY = 16;

    private final Follower follower;
    private final Checker checker;
    private final Hart hart;
    private final HartEditor editor;
    private final MemoryPeek peek;
    private final OptionalTraps optional;
    private final TrapInference inference;
    private final CsrRules csrs;
    private final @Nullable CsrChoices csrChoices;

    /** The first trap since the hart's last line, and the mode that the emulator took it in. */
    private @Nullable Trap first;

    private Privilege firstHandler = Privilege.MACHINE;
    /** The latest explicit trap, until a line shows where it led. */
    private @Nullable Trap entered;
    /** The other hart has run an instruction that the emulator could not, so only the next line says where it went. */
    private boolean isLost;

    private int delay;
    /** How many instructions had run when the present line came. */
    private long lastIndex;

    TrapFollower(Follower follower, MemoryPeek peek, CsrRules csrs, @Nullable CsrChoices csrChoices) {
        this.follower = follower;
        this.checker = follower.checker();
        this.hart = peek.hart();
        this.editor = new HartEditor(hart);
        this.peek = peek;
        this.csrs = csrs;
        this.csrChoices = csrChoices;
        this.optional = new OptionalTraps(peek, checker);
        this.inference = new TrapInference(peek, follower.lines(), checker, optional);
        if (csrChoices != null) {
            hart.takeChoicesFrom(optional);
        }
        hart.onTrap((unused, from, trap) -> trapped(trap));
    }

    private void trapped(Trap trap) {
        csrs.entered(trap, hart.privilege());
        delay = 0;
        if (first == null) {
            first = trap;
            firstHandler = hart.privilege();
        }
    }

    Optional<HandlerReads> latestReads() {
        return inference.latestReads();
    }

    void loseTrack() {
        isLost = true;
    }

    /** Whether the next instruction needs nothing from here, if it is where the emulator expects it. */
    boolean isSettled() {
        return entered == null && !isLost && dueByWrite() == 0;
    }

    private long dueByWrite() {
        long pending = csrChoices == null ? 0 : editor.pendingByWrite();
        return pending == 0 ? 0 : pending & hart.interrupts().enabled();
    }

    /** Brings the hart to the pc and the privilege of an instruction's line. */
    void leadTo(CommitLine line) {
        lastIndex = follower.machine().clock().instructions();
        if (isLost) {
            moveTo(line.pc, Privilege.of(line.privilege));
        } else if (line.pc == hart.pc() && line.privilege == hart.privilege().code()) {
            if (!follower.hasExplicitTraps()) {
                inference.takeHiddenInterrupt(line);
            }
        } else if (follower.hasExplicitTraps()) {
            Difference difference = line.pc == hart.pc()
                    ? inference.privilegeDifference(line)
                    : new Difference(Kind.PC, "pc", line.pc, hart.pc());
            misplaced(checker.beforeNext(difference), line, Privilege.of(line.privilege));
        } else {
            infer(line);
        }
        entered = null;
        long due = dueByWrite();
        delay = due == 0 ? 0 : delay + 1;
        if (delay == LONGEST_DELAY + 1) {
            Mistake mistake = TrapRules.notTaken(hart, hart.interrupts().mostUrgent(due));
            report(checker.beforeNext(new Difference(Kind.TRAP, "interrupt taken", 0, 1)), line, mistake);
        }
    }

    private void infer(CommitLine line) {
        Runnable undo = hart.save();
        first = null;
        try {
            inference.leadTo(line);
        } catch (DivergenceException e) {
            undo.run();
            if (inference.entersHandler(line)
                    && line.privilege >= hart.privilege().code()) {
                strayTrap(e, line);
            } else {
                misplaced(e, line, Privilege.of(line.privilege));
            }
        }
    }

    /** The log has entered a handler, and no trap of the emulator's leads there. */
    private void strayTrap(DivergenceException e, CommitLine line) {
        TrapHandler handler = TrapHandler.in(line.privilege);
        OptionalLong cause = HandlerReads.in(follower.lines(), hart, handler).cause;
        Trap theirs =
                new Trap(cause.orElse(first == null ? Cause.ILLEGAL_INSTRUCTION.value() : first.cause()), hart.pc(), 0);
        Optional<Cause> interrupt = Cause.of(theirs.cause())
                .filter(Cause::isInterrupt)
                .filter(known -> (hart.interrupts().enabled() & known.bit()) != 0);
        Privilege proper = interrupt
                .map(known -> TrapHandler.of(hart, known).privilege)
                .orElse(first != null && first.cause() == theirs.cause() ? firstHandler : handler.privilege);
        if (proper != handler.privilege) {
            report(e, line, TrapRules.wrongMode(theirs, handler.privilege, proper));
        } else if (interrupt.isPresent() && handler.entry(hart, interrupt.get()) != line.pc) {
            report(e, line, TrapRules.wrongEntry(theirs, line.pc, handler.entry(hart, interrupt.get())));
        } else {
            report(
                    e,
                    line,
                    theirs.isInterrupt()
                            ? TrapRules.unwanted(hart, theirs.cause())
                            : TrapRules.needless(hart, peek.instruction(), cause));
        }
        editor.enterTrap(theirs, handler.privilege);
        csrs.forget(handler.privilege);
        moveTo(line.pc, handler.privilege);
    }

    /** The hart is at another pc or in another mode than its last instruction or trap leads to. */
    private void misplaced(DivergenceException e, CommitLine line, Privilege mode) {
        Trap trap = entered;
        if (trap == null) {
            report(e, line, blameLastInstruction(e, line.pc, mode));
        } else if (mode == hart.privilege()) {
            report(e, line, TrapRules.wrongEntry(trap, line.pc, hart.pc()));
        } else {
            report(e, line, TrapRules.wrongMode(trap, mode, hart.privilege()));
            editor.retractTrap();
            editor.enterTrap(trap, mode);
            csrs.entered(trap, mode);
        }
        moveTo(line.pc, mode);
    }

    private Mistake blameLastInstruction(DivergenceException e, long pc, Privilege mode) {
        DivergenceContext.Executed last = e.ending().context().instructions().stream()
                .filter(each -> each.hart() == hart.id() && each.index() < lastIndex)
                .reduce((earlier, later) -> later)
                .orElse(null);
        Instruction instruction = Instruction.decode(last == null ? 0 : last.bits());
        if (instruction.returnsFromTrap()) {
            return mode == hart.privilege()
                    ? csrs.wrongReturn(instruction, pc, hart.pc())
                    : csrs.wrongMode(instruction, mode, hart.privilege());
        } else if (pc == hart.pc()) {
            return new Mistake(
                    "privilege",
                    "The hart is in the wrong mode",
                    "It ran an instruction in %s mode, and must be in %s mode.".formatted(mode, hart.privilege()),
                    Mistake.Scope.FLOW);
        }
        return new InstructionRules(instruction, last == null ? 0 : last.place().pc(), 0, 0).next(pc, hart.pc());
    }

    private void moveTo(long pc, Privilege mode) {
        hart.setPc(pc);
        editor.setPrivilege(mode);
        isLost = false;
    }

    /** Follows a line that reports a trap. */
    void take(CommitLine line) {
        lastIndex = follower.machine().clock().instructions();
        Trap theirs = new Trap(line.cause, line.pc, line.tval);
        if (isLost) {
            moveTo(line.pc, hart.privilege());
        } else if (theirs.isFetchFault() && line.pc != hart.pc() && !isFetchFaultAtOurPc(line)) {
            misplaced(checker.beforeNext(new Difference(Kind.PC, "pc", line.pc, hart.pc())), line, hart.privilege());
        }
        if (theirs.isInterrupt() ? takesInterrupt(line) : takesException(line, theirs)) {
            compare(line, theirs);
        } else {
            TrapHandler handler = Cause.of(theirs.cause())
                    .map(cause -> TrapHandler.of(hart, cause))
                    .orElse(TrapHandler.MACHINE);
            editor.enterTrap(theirs, handler.privilege);
            csrs.entered(theirs, handler.privilege);
        }
        entered = theirs;
    }

    /** Whether it is the epc that is wrong, and not the jump before. */
    private boolean isFetchFaultAtOurPc(CommitLine line) {
        return line.tval == hart.pc() || (line.tval == 0 && Math.abs(line.pc - hart.pc()) == Integer.BYTES);
    }

    private boolean takesInterrupt(CommitLine line) {
        Cause cause = Cause.of(line.cause).orElse(null);
        try {
            if (cause != null && csrChoices != null) {
                requireTurnOf(cause);
            }
            checker.event(new Event.Trapped(new Trap(line.cause, hart.pc(), 0)));
            return true;
        } catch (DivergenceException e) {
            long due = dueByWrite();
            boolean isEarly = cause != null && isOvertaking(cause, due);
            report(
                    e,
                    line,
                    isEarly
                            ? TrapRules.outOfOrder(
                                    Cause.of(line.cause).orElseThrow(),
                                    hart.interrupts().mostUrgent(due))
                            : TrapRules.unwanted(hart, line.cause));
            return false;
        }
    }

    /** What software has made pending is known, and so is its priority. When a device's interrupt comes is not. */
    private void requireTurnOf(Cause cause) {
        if (editor.needsWrite(cause) && (editor.pendingByWrite() & cause.bit()) == 0) {
            throw checker.beforeNext(new Difference(Kind.TRAP, "interrupt pending", 1, 0));
        } else if (isOvertaking(cause, dueByWrite())) {
            throw checker.beforeNext(new Difference(
                    Kind.TRAP,
                    "interrupt",
                    cause.value(),
                    hart.interrupts().mostUrgent(dueByWrite()).value()));
        }
    }

    private boolean isOvertaking(Cause cause, long due) {
        return (hart.interrupts().enabled() & cause.bit()) != 0
                && hart.interrupts().mostUrgent(due | cause.bit()) != cause;
    }

    private boolean takesException(CommitLine line, Trap theirs) {
        Runnable undo = hart.save();
        try {
            optional.during(HandlerReads.of(theirs), () -> checker.followException(line.pc, ""));
            return true;
        } catch (DivergenceException noTrap) {
            String remark = "Your emulator took " + Cause.describe(line.cause) + ", and Tandem took no trap.";
            DivergenceException e = checker.inLatest(new Difference(Kind.TRAP, Difference.TRAPPED, 1, 0, remark));
            undo.run();
            if (line.pc == hart.pc()) {
                report(e, line, TrapRules.needless(hart, peek.instruction(), OptionalLong.of(line.cause)));
            } else {
                misplaced(e, line, hart.privilege());
            }
            return false;
        }
    }

    /** Both sides have trapped. */
    private void compare(CommitLine line, Trap theirs) {
        TrapHandler handler = TrapHandler.in(hart.privilege().code());
        if (csrChoices != null) {
            csrChoices.settle(handler.tval, theirs.tval());
        }
        boolean hasSameCause = theirs.cause() == hart.csr(handler.cause);
        compare(line, handler.cause, theirs.cause());
        compare(line, handler.epc, theirs.epc());
        if (hasSameCause) {
            compare(line, handler.tval, theirs.tval());
        } else {
            // Another cause may belong to the other mode, and has a tval of its own.
            editor.retractTrap();
            editor.enterTrap(
                    theirs,
                    Cause.of(theirs.cause())
                            .map(cause -> TrapHandler.of(hart, cause))
                            .orElse(handler)
                            .privilege);
        }
    }

    private void compare(CommitLine line, Csr csr, long theirs) {
        long ours = hart.csr(csr);
        if (theirs != ours) {
            follower.handler()
                    .diverged(
                            checker.inLatest(new Difference(Kind.TRAP, csr.toString(), theirs, ours)),
                            line,
                            csrs.explain(csr, theirs, ours));
            editor.show(csr, theirs);
        }
    }

    private void report(DivergenceException e, CommitLine line, Mistake mistake) {
        follower.handler().diverged(e, line, List.of(mistake));
    }
}
