package tandem.difftest.lockstep;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.trace.PendingSteps;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.ValuePair;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.PageWalk;

/** Remembers enough of a run to turn a bare difference into a divergence: at which instruction, and after what. */
final class DivergenceBuilder {
    private final GuestMonitor monitor;
    private final InstructionHistory history = new InstructionHistory();

    /** Whether every instruction so far has been compared, and none waits for a digest. */
    private final BooleanSupplier isVerified;

    /** Knows the instructions that ran as translated code, which the history does not. */
    private @Nullable PendingSteps source;

    private FailedRecord failedRecord = new FailedRecord();

    /** The latest trap that came between instructions, for as long as no instruction follows it. */
    private @Nullable Moment trapBetween;

    /** A point in the run. */
    record Moment(long index, Hart hart, Privilege privilege, long pc) {}

    DivergenceBuilder(GuestMonitor monitor, BooleanSupplier isVerified) {
        this.monitor = monitor;
        this.isVerified = isVerified;
    }

    /** Takes the record that is about to fail. */
    FailedRecord failedRecord() {
        return failedRecord;
    }

    void ran(long index, Hart hart, Privilege privilege, Commit commit) {
        history.add(index, hart.id(), privilege, commit);
    }

    @SuppressWarnings("ReferenceEquality") // A source lends the same object each time, and the store is worth saving.
    void recallFrom(PendingSteps steps) {
        if (source != steps) {
            source = steps;
        }
    }

    /** The steps that translated code passed over matched in every field, so they are the emulator's too. */
    private void completeHistory(Hart hart) {
        if (source != null) {
            source.recall((commit, index) -> {
                if (index >= count() - InstructionHistory.LENGTH && index < count() && !history.has(index)) {
                    history.add(index, hart.id(), hart.privilege(), commit);
                }
            });
        }
    }

    /** Called before an interrupt or a fetch fault. */
    void aboutToTrap(Hart hart) {
        trapBetween = next(hart);
    }

    /** Called after a fetch fault that was not foreseen. */
    void trappedAt(Moment moment) {
        trapBetween = moment;
    }

    /** The instruction that this hart is about to run. */
    Moment next(Hart hart) {
        return new Moment(count(), hart, hart.privilege(), hart.pc());
    }

    /** The instruction or trap that brought this hart to its present state, unless other harts have run since. */
    Moment latest(Hart hart) {
        if (trapBetween != null && trapBetween.index == count() && trapBetween.hart.equals(hart)) {
            return trapBetween;
        }
        completeHistory(hart);
        long last = count() - 1;
        return last < 0 || history.hart(last) != hart.id()
                ? next(hart)
                : new Moment(last, hart, history.privilege(last), history.pc(last));
    }

    DivergenceException divergence(Moment moment, Difference difference) {
        return divergence(moment, difference, Optional.empty());
    }

    DivergenceException divergence(Moment moment, Difference difference, Optional<PageWalk> walk) {
        Divergence divergence = new Divergence(
                moment.index,
                moment.hart.id(),
                moment.privilege,
                monitor.locator().place(moment.hart, moment.privilege, moment.pc),
                difference);
        List<ValuePair> sides = failedRecord.beside(moment.hart, difference, isVerified.getAsBoolean());
        failedRecord = new FailedRecord();
        completeHistory(moment.hart);
        DivergenceContext context =
                new DivergenceContext(history.before(count(), monitor.locator()), monitor.recentTraps(), walk, sides);
        return new DivergenceException(new Ending.Diverged(divergence, context));
    }

    private long count() {
        return monitor.machine().clock().instructions();
    }
}
