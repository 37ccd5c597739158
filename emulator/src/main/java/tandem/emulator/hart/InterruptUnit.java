package tandem.emulator.hart;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;

/** Decides when a hart wakes, and which interrupt it takes. A set of interrupts has the bits of mip. */
public final class InterruptUnit {
    private static final List<Cause> BY_PRIORITY =
            Arrays.stream(Cause.values()).filter(Cause::isInterrupt).toList();
    private static final List<Cause> BY_NUMBER =
            BY_PRIORITY.stream().sorted(Comparator.comparing(Cause::code)).toList();
    private static final long KNOWN = BY_PRIORITY.stream().mapToLong(Cause::bit).sum();

    private final Hart hart;
    private final CsrFile csrs;
    private final Alarm supervisorAlarm;
    private Listener listener = new Listener() {};

    /** Told of what ends the turn of a hart that runs alone, and of what its devices do to mip. */
    public interface Listener {
        /** An interrupt is pending and enabled. */
        default void isDue(Hart hart) {}

        /** The hart has run a wfi. */
        default void waits(Hart hart) {}

        /** A device or a timer has raised or lowered these. */
        default void changed(Hart hart, long interrupts) {}
    }

    InterruptUnit(Hart hart) {
        this.hart = hart;
        this.csrs = hart.csrs;
        this.supervisorAlarm = hart.clock.mtime().newAlarm(() -> setLine(Cause.SUPERVISOR_TIMER_INTERRUPT, true));
    }

    public void listen(Listener newListener) {
        listener = newListener;
    }

    public void setLine(Cause interrupt, boolean high) {
        long before = csrs.pending();
        csrs.setLine(interrupt, high);
        if (csrs.pending() != before) {
            listener.changed(hart, interrupt.bit());
            notice();
        }
    }

    /** Sstc's. */
    public Alarm supervisorAlarm() {
        return supervisorAlarm;
    }

    /** Follows a write to stimecmp. */
    void setSupervisorAlarm() {
        if (csrs.hasSupervisorTimer() || hart.profile.has(Trait.STIMECMP_IGNORES_STCE)) {
            setLine(Cause.SUPERVISOR_TIMER_INTERRUPT, false);
            supervisorAlarm.setFor(csrs.held(Csr.STIMECMP));
        }
    }

    /** Follows a change of menvcfg.STCE. */
    void switchSupervisorTimer() {
        if (!hart.profile.has(Trait.STIMECMP_IGNORES_STCE)) {
            supervisorAlarm.cancel();
            setLine(Cause.SUPERVISOR_TIMER_INTERRUPT, false);
            setSupervisorAlarm();
        }
    }

    /** The interrupts that the hart would take now, were they pending. */
    public long enabled() {
        long delegated = csrs.held(Csr.MIDELEG);
        long open = (isOpen(Privilege.MACHINE, Status.MIE) ? ~delegated : 0)
                | (isOpen(Privilege.SUPERVISOR, Status.SIE) ? delegated : 0);
        return csrs.held(Csr.MIE) & open & KNOWN;
    }

    private boolean isOpen(Privilege handler, Status enable) {
        return hart.privilege.compareTo(handler) < 0
                || (hart.privilege == handler && enable.isSet(csrs.held(Csr.MSTATUS)));
    }

    /** Those that are both pending and enabled. */
    public long due() {
        long pending = csrs.pending();
        return pending == 0 ? 0 : pending & enabled();
    }

    /** The first of some interrupts: those for machine mode come before those that it delegates. */
    public Cause mostUrgent(long interrupts) {
        long forMachine = interrupts & ~csrs.held(Csr.MIDELEG);
        long candidates = forMachine != 0 ? forMachine : interrupts;
        return (hart.profile.has(Trait.LOWEST_INTERRUPT_FIRST) ? BY_NUMBER : BY_PRIORITY)
                .stream()
                        .filter(cause -> (candidates & cause.bit()) != 0)
                        .findFirst()
                        .orElseThrow();
    }

    /** Ends the hart's turn if an interrupt is due. Whatever may make one due calls this. */
    void notice() {
        if (due() != 0) {
            hart.clock.endTurn();
            listener.isDue(hart);
        }
    }

    void await() {
        hart.waiting = true;
        hart.clock.endTurn();
        listener.waits(hart);
    }

    /** Wakes the hart if mie lets a pending interrupt through, and takes the most urgent one that is enabled. */
    public boolean takePending() {
        return takeAmong(csrs.pending());
    }

    /** The same, as if exactly these were pending. True if the hart has entered a handler. */
    public boolean takeAmong(long pending) {
        if ((pending & csrs.held(Csr.MIE)) == 0) {
            return false;
        }
        hart.waiting = false;
        long due = pending & enabled();
        if (due == 0 || hart.fault.strikes(Fault.Kind.INTERRUPT, hart.clock.instructions)) {
            return false;
        }
        hart.interrupt(mostUrgent(due));
        return true;
    }
}
