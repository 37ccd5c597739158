package tandem.difftest.reference.commitlog;

import java.util.List;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.trace.verdict.Mistake;
import tandem.emulator.hart.Profile;
import tandem.emulator.machine.Machine;

/**
 * What the converters of all harts share.
 *
 * @param lines those to come, of which there are none to look at if traps are explicit
 * @param hasExplicitTraps whether the source reports each trap, so that none is inferred
 */
record Follower(
        Machine machine,
        Checker checker,
        CommitQueue lines,
        boolean hasExplicitTraps,
        Handler handler,
        BootCode boot,
        OmittedFields omissions,
        FailedScMarks marks,
        DiskFollower disk,
        StaleTranslations stale,
        TimerWatch timers) {
    /**
     * Told of each divergence. It throws that again, unless the emulator is to take the other side's state and go on.
     */
    @FunctionalInterface
    interface Handler {
        void diverged(DivergenceException divergence, CommitLine line, List<Mistake> mistakes);
    }

    static Follower of(Machine machine, Checker checker, CommitQueue lines, boolean hasExplicitTraps, Handler handler) {
        return new Follower(
                machine,
                checker,
                lines,
                hasExplicitTraps,
                handler,
                new BootCode(machine, checker),
                new OmittedFields(),
                new FailedScMarks(checker),
                new DiskFollower(machine, checker),
                new StaleTranslations(checker.expectStaleTranslations(), checker),
                new TimerWatch(machine));
    }

    /** False under a profile of QEMU, which leaves nothing open. */
    boolean hasChoices() {
        return machine.board().profile().nearest().equals(Profile.SPIKE);
    }
}
