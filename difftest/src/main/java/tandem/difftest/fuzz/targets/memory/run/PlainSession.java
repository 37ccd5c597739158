package tandem.difftest.fuzz.targets.memory.run;

import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import tandem.difftest.fuzz.agent.Mailbox;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.qemu.PlainQemu;
import tandem.difftest.trace.verdict.UndecidedException;

/** A QEMU with no plugin that has booted with the agent on its disk, and is given programs one at a time. */
public final class PlainSession implements Standby.Session {
    private static final Duration BOOT_PATIENCE = Duration.ofMinutes(2);

    /** How long to wait for the rest of a program whose fault has shown, to save a boot. */
    private static final Duration AFTERMATH = Duration.ofMillis(300);

    private final PlainQemu qemu;
    private final Mailbox mailbox;
    private PlainQemu.Stop stop = PlainQemu.Stop.PROMPT;

    public PlainSession(Testbed testbed, RunControl control) {
        this(testbed, List.of(), control);
    }

    PlainSession(Testbed testbed, List<String> flags, RunControl control) {
        Guest guest = Agent.installWithMailbox(testbed.guest());
        this.mailbox = Agent.mailboxOf(guest);
        this.qemu = new PlainQemu(testbed.qemu(), guest, testbed.board(), flags);
        try {
            qemu.expectDeliveries();
            if (qemu.boot(testbed.prompt().pattern(), control.atMost(BOOT_PATIENCE))
                            .stop()
                    != PlainQemu.Stop.PROMPT) {
                control.checkTime();
                throw new UndecidedException(
                        "the kernel reaches its shell on the emulator, but not on " + testbed.qemu());
            }
            qemu.suspend();
        } catch (RuntimeException e) {
            qemu.close();
            throw e;
        }
    }

    PlainQemu.Reply run(
            String manner, Program program, KernelTraits traits, Predicate<String> isEnough, Duration patience) {
        String line = Agent.deliver(manner, List.of(program), traits.calls(), mailbox, qemu::deliver);
        PlainQemu.Reply reply = qemu.run(line, isEnough, patience);
        stop = reply.stop();
        return reply;
    }

    @Override
    public boolean standBy() {
        if (stop == PlainQemu.Stop.ENOUGH) {
            stop = qemu.finish(AFTERMATH).stop();
        }
        if (stop != PlainQemu.Stop.PROMPT || !Agent.hasRoom(mailbox)) {
            return false;
        }
        qemu.suspend();
        return true;
    }

    @Override
    public void close() {
        qemu.close();
    }
}
