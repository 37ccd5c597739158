package tandem.difftest.lockstep;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.Monitor;
import tandem.difftest.trace.Lookahead;
import tandem.difftest.verdict.Divergence;
import tandem.difftest.verdict.Divergence.Difference;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Scene;
import tandem.difftest.verdict.Sides;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.PageWalk;

/** Remembers enough of a run to turn a bare difference into a divergence: at which instruction, and after what. */
final class Witness {
    private final Monitor monitor;
    private final History history = new History();

    /** Whether every instruction so far has been compared, and none waits for a digest. */
    private final BooleanSupplier isVerified;

    /** Knows the instructions that ran as translated code, which the history does not. */
    private @Nullable Lookahead source;

    private Testimony testimony = new Testimony();

    /** The latest trap that came between instructions, for as long as no instruction follows it. */
    private @Nullable Moment trapBetween;

    /** A point in the run. */
    record Moment(long index, Hart hart, Privilege privilege, long pc) {}

    Witness(Monitor monitor, BooleanSupplier isVerified) {
        this.monitor = monitor;
        this.isVerified = isVerified;
    }

    /** Takes the record that is about to fail. */
    Testimony testimony() {
        return testimony;
    }

    void ran(long index, Hart hart, Privilege privilege, Commit commit) {
        history.add(index, hart.id(), privilege, commit);
    }

    @SuppressWarnings("ReferenceEquality") // A source lends the same object each time, and the store is worth saving.
    void recallFrom(Lookahead steps) {
        if (source != steps) {
            source = steps;
        }
    }

    /** The steps that translated code passed over matched in every field, so they are the emulator's too. */
    private void completeHistory(Hart hart) {
        if (source != null) {
            source.recall((commit, index) -> {
                if (index >= count() - History.LENGTH && index < count() && !history.has(index)) {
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

    DivergenceException divergence(Moment moment, Difference difference, Optional<PageWalk> walk) {
        Divergence divergence = new Divergence(
                moment.index,
                moment.hart.id(),
                moment.privilege,
                monitor.locator().place(moment.hart, moment.privilege, moment.pc),
                difference);
        List<Sides> sides = testimony.beside(moment.hart, difference, isVerified.getAsBoolean());
        testimony = new Testimony();
        completeHistory(moment.hart);
        Scene scene = new Scene(history.before(count(), monitor.locator()), monitor.recentTraps(), walk, sides);
        return new DivergenceException(new Ending.Diverged(divergence, scene));
    }

    private long count() {
        return monitor.machine().clock().instructions();
    }
}
