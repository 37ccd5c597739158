package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.agent.Mailbox;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.QemuLockstep;
import tandem.difftest.reference.qemu.PluginRun;

/** A QEMU in lockstep that has booted with the agent on its disk, and is given programs a batch at a time. */
public final class LockstepSession implements Standby.Session {
    private final Testbed testbed;
    private final Optional<FaultInjection> injection;
    private final Mailbox mailbox;
    private final FollowedAgent agent;
    private final PluginRun run;
    private final boolean hasBooted;

    public LockstepSession(Testbed testbed, Optional<FaultInjection> injection, RunControl control) {
        this.testbed = testbed;
        this.injection = injection;
        Guest guest = Agent.installWithMailbox(testbed.guest());
        this.mailbox = Agent.mailboxOf(guest);
        this.agent = new FollowedAgent(testbed, guest, injection);
        this.run = new PluginRun(testbed.qemu(), guest, agent.follower, agent.follower.checker(), Optional.empty());
        this.hasBooted = run.leg(agent.input(), control).divergence().isEmpty() && agent.isAtPrompt();
        if (!hasBooted) {
            run.close();
        }
    }

    /** Runs the first of the programs, and as many more as the disk holds and the kernel survives. */
    FollowedAgent.Batch run(KernelTraits traits, List<Program> programs, RunControl control) {
        if (hasBooted) {
            String line = Agent.deliver(Agent.QUIET, programs, traits.calls(), mailbox, run::deliver);
            return agent.run(line, traits, programs, input -> run.leg(input, control));
        }
        // A QEMU without the plugin cannot wait between two legs. Any other trouble with the boot shows here again.
        Guest guest = Agent.install(testbed.guest(), programs, traits.calls());
        FollowedAgent whole = new FollowedAgent(testbed, guest, injection);
        return whole.run(
                Agent.QUIET,
                traits,
                programs,
                input -> QemuLockstep.run(testbed.qemu(), guest, whole.follower, input, control, notice -> {}));
    }

    @Override
    public boolean standBy() {
        return hasBooted && agent.isAtPrompt() && Agent.hasRoom(mailbox);
    }

    @Override
    public void close() {
        run.close();
    }
}
