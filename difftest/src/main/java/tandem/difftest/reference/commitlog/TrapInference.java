package tandem.difftest.reference.commitlog;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Trap;

/**
 * Infers the traps of one hart. Where a line is not at the emulator's pc, the hart must have come there by an exception
 * that the emulator raises too, by an interrupt that is enabled, or by a few of those in a row.
 */
final class TrapInference {
    private static final int MOST_IN_A_ROW = 8;
    private static final int VECTOR_BYTES = 64;

    /** In the order in which to presume them, where a handler never asks which it was. */
    private static final List<Cause> INTERRUPTS = List.of(
            Cause.SUPERVISOR_SOFTWARE_INTERRUPT,
            Cause.MACHINE_TIMER_INTERRUPT,
            Cause.MACHINE_SOFTWARE_INTERRUPT,
            Cause.MACHINE_EXTERNAL_INTERRUPT,
            Cause.SUPERVISOR_TIMER_INTERRUPT,
            Cause.SUPERVISOR_EXTERNAL_INTERRUPT);

    private static final String NO_WAY_IN = "The log enters the trap handler here, but this instruction raises no"
            + " exception in Tandem, and no interrupt that is enabled explains it.";

    private final Hart hart;
    private final MemoryPeek peek;
    private final CommitQueue lines;
    private final Checker checker;
    private final OptionalTraps optional;
    private @Nullable HandlerReads latest;

    TrapInference(MemoryPeek peek, CommitQueue lines, Checker checker, OptionalTraps optional) {
        this.hart = peek.hart();
        this.peek = peek;
        this.lines = lines;
        this.checker = checker;
        this.optional = optional;
    }

    /** The interrupts that the hart could take into this handler now. Only software can raise its own. */
    static Stream<Cause> interruptsTo(Hart hart, TrapHandler handler) {
        long possible = Csr.MIP.hardwareBits() | hart.csr(Csr.MIP);
        return INTERRUPTS.stream()
                .filter(interrupt -> (hart.interrupts().enabled() & possible & interrupt.bit()) != 0)
                .filter(interrupt -> TrapHandler.of(hart, interrupt) == handler);
    }

    /** Those of the hart's latest trap. */
    Optional<HandlerReads> latestReads() {
        return Optional.ofNullable(latest);
    }

    /** Brings the hart to the line's pc and privilege, or throws the divergence. */
    void leadTo(CommitLine line) {
        for (int taken = 0;
                line.pc != hart.pc() || line.privilege != hart.privilege().code();
                taken++) {
            boolean rises = line.privilege > hart.privilege().code() && entersHandler(line);
            if (line.pc == hart.pc() && !rises) {
                throw checker.beforeNext(privilegeDifference(line));
            } else if (taken == MOST_IN_A_ROW) {
                throw checker.beforeNext(
                        new Difference(Kind.PC, "pc", line.pc, hart.pc(), "Tandem traps again and again."));
            }
            takeOneTrap(line);
        }
    }

    Difference privilegeDifference(CommitLine line) {
        return new Difference(
                Kind.CSR,
                "privilege",
                line.privilege,
                hart.privilege().code(),
                "0 is user mode, 1 supervisor mode and 3 machine mode.");
    }

    /**
     * For a line that is where the emulator expects it. If that is also a handler's entry, an interrupt may have come
     * between. The handler's reads decide, or else whether the emulator has the interrupt pending.
     */
    void takeHiddenInterrupt(CommitLine line) {
        TrapHandler handler = TrapHandler.in(line.privilege);
        if (Long.compareUnsigned(line.pc - handler.base(hart), VECTOR_BYTES) >= 0
                || hart.privilege() != handler.privilege) {
            return;
        }
        List<Cause> fitting = interruptsTo(hart, handler)
                .filter(interrupt -> handler.entry(hart, interrupt) == line.pc)
                .toList();
        List<Cause> due = fitting.stream()
                .filter(interrupt -> (hart.interrupts().due() & interrupt.bit()) != 0)
                .toList();
        if (!fitting.isEmpty()
                && HandlerReads.showInterrupt(lines, hart, handler).orElse(!due.isEmpty())) {
            HandlerReads reads = HandlerReads.in(lines, hart, handler);
            latest = reads;
            Cause cause = interrupt(
                            reads, Stream.concat(due.stream(), fitting.stream()).toList(), true)
                    .orElseThrow();
            checker.event(new Event.Trapped(new Trap(cause.value(), hart.pc(), 0)));
        }
    }

    boolean entersHandler(CommitLine line) {
        TrapHandler handler = TrapHandler.in(line.privilege);
        return line.privilege == handler.privilege.code()
                && (line.pc == handler.base(hart)
                        || INTERRUPTS.stream().anyMatch(interrupt -> handler.entry(hart, interrupt) == line.pc));
    }

    private void takeOneTrap(CommitLine line) {
        boolean isNested = TrapHandler.in(line.privilege) == TrapHandler.MACHINE
                && hart.privilege() != TrapHandler.MACHINE.privilege
                && HandlerReads.showEarlierTrap(lines, hart);
        TrapHandler handler = isNested ? TrapHandler.SUPERVISOR : TrapHandler.in(line.privilege);
        HandlerReads reads = HandlerReads.in(lines, hart, handler);
        latest = reads;
        List<Cause> fitting = interruptsTo(hart, handler)
                .filter(interrupt -> isNested || handler.entry(hart, interrupt) == line.pc)
                .toList();
        boolean mayBeException = isNested || line.pc == handler.base(hart);
        Optional<Cause> interrupt = mayBeException && seemsException(reads, handler, fitting)
                ? Optional.empty()
                : interrupt(reads, fitting, entersHandler(line));
        if (interrupt.isPresent()) {
            checker.event(new Event.Trapped(new Trap(interrupt.get().value(), hart.pc(), 0)));
        } else {
            optional.during(reads, () -> checker.followException(line.pc, entersHandler(line) ? NO_WAY_IN : ""));
        }
    }

    private boolean seemsException(HandlerReads reads, TrapHandler handler, List<Cause> fitting) {
        if (reads.cause.isPresent() && fitting.stream().anyMatch(cause -> cause.value() == reads.cause.getAsLong())) {
            return false;
        }
        return reads.cause.orElse(-1) >= 0
                || reads.hasTval
                || (reads.isDoubtful && fitting.isEmpty())
                || peek.certainException()
                        .filter(exception -> TrapHandler.of(hart, exception) == handler)
                        .isPresent();
    }

    /** The one that the handler names, or else any that fits. If none fits, the checker refuses the named one. */
    private static Optional<Cause> interrupt(HandlerReads reads, List<Cause> fitting, boolean entersHandler) {
        Optional<Cause> named = INTERRUPTS.stream()
                .filter(cause -> reads.cause.isPresent() && cause.value() == reads.cause.getAsLong())
                .findFirst();
        return named.filter(fitting::contains)
                .or(() -> fitting.stream().findFirst())
                .or(() -> named.filter(unused -> entersHandler));
    }
}
