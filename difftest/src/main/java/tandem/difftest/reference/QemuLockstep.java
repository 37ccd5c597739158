package tandem.difftest.reference;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.PluginException;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.trace.verdict.Outcome;

/** One run of QEMU in lockstep, by whichever source of records works on it. */
public final class QemuLockstep {
    private QemuLockstep() {}

    /** Through the plugin, or else, having told {@code announce} why that cannot load, through the text log. */
    public static Outcome run(
            Qemu qemu,
            Guest guest,
            FollowingEmulator follower,
            ConsoleInput input,
            RunControl control,
            Consumer<String> announce) {
        PluginException refusal;
        try (PluginRun run = new PluginRun(qemu, guest, follower, follower.checker(), Optional.empty())) {
            Outcome outcome = run.leg(input, control);
            if (run.refusal().isEmpty()) {
                return outcome;
            }
            refusal = run.refusal().get();
        }
        String notice = "The plugin cannot load: %s. This run follows the text log, which is far slower and shows less."
                .formatted(refusal.obstacle());
        announce.accept(notice);
        return TextLogRun.run(qemu, guest, follower, input, control).withNotes(List.of(notice));
    }
}
