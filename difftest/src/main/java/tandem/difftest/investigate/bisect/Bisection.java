package tandem.difftest.investigate.bisect;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.reference.recording.FullSpeedReplay;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.reference.recording.Replay;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;

/** Finds the first instruction at which the emulator differs from a recording. */
public record Bisection(Outcome outcome, List<Origin> origins) {
    /** QEMU is asked for only if the recording lacks the detail. */
    public static Bisection of(
            Recording recording, Optional<FaultInjection> injection, Supplier<Qemu> qemu, RunControl control) {
        Replay replay = new Replay(recording, injection);
        Outcome outcome = replay.finish(control);
        if (outcome.divergence().isEmpty()) {
            return new Bisection(FullSpeedReplay.confirm(outcome, recording, control), List.of());
        }
        FollowingEmulator follower = replay.follower();
        if (!isExact(outcome.divergence().get(), follower)) {
            QemuRerun rerun = new QemuRerun(recording, injection, outcome.instructions());
            outcome = rerun.run(qemu.get(), control);
            follower = rerun.follower();
        }
        if (!(outcome.ending() instanceof Ending.Diverged diverged)) {
            return new Bisection(outcome, List.of());
        }
        List<Origin> origins = new OriginSearch(diverged, follower.checker().hart())
                .trace(() -> new Replay(recording, injection), control);
        return new Bisection(outcome.withElapsed(control.elapsed()), origins);
    }

    private static boolean isExact(Divergence divergence, FollowingEmulator follower) {
        return !divergence.difference().isDigest()
                && follower.checker().unverifiedFrom().isEmpty();
    }
}
