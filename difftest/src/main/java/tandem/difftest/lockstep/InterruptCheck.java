package tandem.difftest.lockstep;

import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.trace.SpanRules;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.ReferenceKind;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.InterruptUnit;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/**
 * Holds the emulator's interrupts to the reference's: which one is taken, that none is left waiting, and that a wfi
 * ends for a reason. Each decision is made by the code that makes it when the emulator runs alone.
 */
final class InterruptCheck implements InterruptUnit.Listener, Stateful {
    /** How many instructions may pass while an interrupt is due. QEMU looks between blocks of at most 512. */
    static final long LONGEST_DELAY = 1024;

    private static final long NEVER = Long.MAX_VALUE;

    private final Machine machine;
    private final ReferenceTime time;
    private final HartTurns turns;
    private final LongConsumer attention;

    /** The harts whose turn an interrupt would have ended, as bits by id. */
    private int noticed;

    /** The index by which the running hart must have taken the interrupt that is due. */
    private long deadline = NEVER;

    /** Up to this index a key may have come in the middle of one of QEMU's blocks. */
    private long keyIsFresh = -1;

    private boolean hasRunWfi;

    /** {@code attention} is told the index of an instruction before which {@link #beforeInstruction} is needed. */
    InterruptCheck(Machine machine, ReferenceTime time, HartTurns turns, LongConsumer attention) {
        this.machine = machine;
        this.time = time;
        this.turns = turns;
        this.attention = attention;
    }

    @Override
    public void isDue(Hart hart) {
        noticed |= 1 << hart.id();
        if (hart.equals(turns.running())) {
            deadline = Math.min(deadline, index() + LONGEST_DELAY);
            attention.accept(deadline);
        }
    }

    @Override
    public void waits(Hart hart) {
        hasRunWfi = true;
        attention.accept(index());
    }

    @Override
    public void changed(Hart hart, long interrupts) {
        turns.changed(hart, interrupts);
    }

    void keyArrived() {
        keyIsFresh = index() + LONGEST_DELAY;
    }

    void hartResumed() {
        deadline = NEVER;
        if (turns.running().interrupts().due() != 0) {
            deadline = index() + LONGEST_DELAY;
            attention.accept(deadline);
        }
    }

    /** Makes the running hart take what it has pending, as the reference has. Null if it took some interrupt. */
    @Nullable
    Difference take(ReferenceKind reference, Trap theirs, boolean devicesAreInputs) {
        Hart hart = turns.running();
        Cause cause = Cause.of(theirs.cause()).orElse(null);
        if (cause == null) {
            return refusal(reference, "enabled", Cause.describe(theirs.cause()), "");
        }
        long uncertain = turns.uncertainBeforeTrap();
        time.hasPending(hart, cause.bit() & ~uncertain);
        long pending = devicesAreInputs
                ? cause.bit() & (Csr.MIP.hardwareBits() | hart.csr(Csr.MIP))
                : (hart.csr(Csr.MIP) & ~uncertain) | (cause.bit() & uncertain);
        if ((hart.interrupts().enabled() & cause.bit()) == 0) {
            return refusal(reference, "enabled", cause.toString(), InterruptText.enables(cause, hart));
        } else if ((pending & cause.bit()) == 0) {
            return refusal(reference, "pending", cause.toString(), InterruptText.origin(cause, machine));
        }
        boolean isCertain = !devicesAreInputs && uncertain == 0;
        if (isCertain && (noticed & 1 << hart.id()) == 0) {
            return refusal(
                    reference, "noticed", cause.toString(), "Running alone, the hart would go on with its turn.");
        }
        settle(hart);
        hasRunWfi = false;
        boolean isTaken =
                isCertain ? hart.interrupts().takePending() : hart.interrupts().takeAmong(pending);
        return isTaken ? null : refusal(reference, "taken", cause.toString(), "It is both pending and enabled there.");
    }

    private static Difference refusal(ReferenceKind reference, String problem, String cause, String reason) {
        String remark =
                "%s took %s, which is not %s in Tandem. %s".formatted(reference.capitalized(), cause, problem, reason);
        return new Difference(Kind.TRAP, "interrupt " + problem, 1, 0, remark.strip());
    }

    /** The reference shows the running hart about to run an instruction, with no interrupt before it. */
    @Nullable
    Difference atState() {
        Hart hart = turns.running();
        if (hart.interrupts().due() == 0) {
            settle(hart);
        } else if (index() > keyIsFresh && mustLookAtOnce(hart)) {
            return notTaken(hart, "at once");
        }
        return hasRunWfi ? beforeInstruction() : null;
    }

    private boolean mustLookAtOnce(Hart hart) {
        return hart.lastTrapIndex() == index()
                || hart.commit().trapped
                || SpanRules.stateAfter(hart.commit().bits) != 0;
    }

    @Nullable
    Difference beforeInstruction() {
        Hart hart = turns.running();
        if (hart.interrupts().due() == 0) {
            settle(hart);
        } else if (hasRunWfi || index() >= deadline) {
            return notTaken(hart, hasRunWfi ? "after the wfi" : "within " + Text.count(LONGEST_DELAY, "instruction"));
        }
        attention.accept(deadline);
        return hasRunWfi ? wake(hart) : null;
    }

    private @Nullable Difference wake(Hart hart) {
        hasRunWfi = false;
        hart.interrupts().takePending();
        if (!hart.isWaiting() || ((turns.changedInPause() | time.mayBePending(hart)) & hart.csr(Csr.MIE)) != 0) {
            return null;
        }
        String remark = "QEMU goes on after a wfi. Tandem would wait, since no timer that mie enables is set.";
        return new Difference(Kind.TRAP, "awake", 1, 0, remark);
    }

    private Difference notTaken(Hart hart, String when) {
        Cause cause = hart.interrupts().mostUrgent(hart.interrupts().due());
        List<String> sentences = List.of(
                "Tandem would take %s, and QEMU did not take it %s.".formatted(cause, when),
                InterruptText.enables(cause, hart),
                InterruptText.origin(cause, machine));
        return new Difference(Kind.TRAP, "interrupt taken", 0, 1, String.join(" ", sentences));
    }

    private void settle(Hart hart) {
        noticed &= ~(1 << hart.id());
        deadline = NEVER;
    }

    private long index() {
        return machine.clock().instructions();
    }

    @Override
    public Runnable save() {
        int savedNoticed = noticed;
        long savedDeadline = deadline;
        long savedKey = keyIsFresh;
        boolean hadRunWfi = hasRunWfi;
        return () -> {
            noticed = savedNoticed;
            deadline = savedDeadline;
            keyIsFresh = savedKey;
            hasRunWfi = hadRunWfi;
        };
    }
}
