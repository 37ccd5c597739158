package tandem.difftest.fuzz.targets.memory;

import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Plan;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.targets.memory.run.LockstepSession;
import tandem.difftest.fuzz.targets.memory.run.PlainSession;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;

/** The QEMUs that wait for the memory target's work. */
final class Boots implements AutoCloseable {
    final Standby<PlainSession> plain;
    final Standby<LockstepSession> forConfirmation;

    /** The same as the one before, unless a fault is to be planted in the share. */
    final Standby<LockstepSession> forShare;

    private final Testbed testbed;

    Boots(Testbed testbed, Optional<FaultInjection> injection) {
        this.testbed = testbed;
        this.plain = new Standby<>(control -> new PlainSession(testbed, control));
        this.forConfirmation = new Standby<>(control -> new LockstepSession(testbed, Optional.empty(), control));
        this.forShare = injection.isEmpty()
                ? forConfirmation
                : new Standby<>(control -> new LockstepSession(testbed, injection, control));
    }

    void open(Plan plan, RunControl control) {
        all().forEach(Standby::open);
        if (plan.bootsForConfirmation()) {
            plain.bootAhead(control);
        }
        if (plan.lockstepShare() > 0 && testbed.qemu().pluginObstacle().isEmpty()) {
            forShare.bootAhead(control);
        }
    }

    private Stream<Standby<?>> all() {
        return Stream.<Standby<?>>of(plain, forConfirmation, forShare).distinct();
    }

    @Override
    public void close() {
        all().forEach(Standby::close);
    }
}
