package tandem.difftest.bisect;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.lockstep.Follower;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.qemu.Qemu;
import tandem.difftest.recording.Recording;
import tandem.difftest.recording.Replay;
import tandem.difftest.verdict.Divergence;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;

/** Finds the first instruction at which the emulator differs from a recording. */
public record Bisection(Outcome outcome, List<Origin> origins) {
    /** QEMU is asked for only if the recording lacks the detail. */
    public static Bisection of(
            Recording recording, Optional<Injection> injection, Supplier<Qemu> qemu, Supervisor supervisor) {
        Replay replay = new Replay(recording, injection);
        Outcome outcome = replay.finish(supervisor);
        Follower follower = replay.follower();
        if (outcome.divergence().isPresent() && !isExact(outcome.divergence().get(), follower)) {
            Rerun rerun = new Rerun(recording, injection, outcome.instructions());
            outcome = rerun.run(qemu.get(), supervisor);
            follower = rerun.follower();
        }
        if (!(outcome.ending() instanceof Ending.Diverged diverged)) {
            return new Bisection(outcome, List.of());
        }
        List<Origin> origins = new Provenance(diverged, follower.checker().hart())
                .trace(() -> new Replay(recording, injection), supervisor);
        return new Bisection(outcome.withElapsed(supervisor.elapsed()), origins);
    }

    private static boolean isExact(Divergence divergence, Follower follower) {
        return !divergence.difference().isDigest()
                && follower.checker().unverifiedFrom().isEmpty();
    }
}
