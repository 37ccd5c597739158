package tandem.difftest.bisect;

import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.guest.Typist;
import tandem.difftest.io.Text;
import tandem.difftest.live.LiveRun;
import tandem.difftest.lockstep.Follower;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.qemu.Qemu;
import tandem.difftest.recording.Recorder;
import tandem.difftest.recording.Recording;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.UndecidedException;
import tandem.difftest.verdict.Verdict;

/**
 * Has QEMU make a recorded run again, in lockstep, to get the detail that the recording holds only as digests. Each
 * digest of the new run is held to the old, so that what is found belongs to the recording.
 */
final class Rerun implements Typist {
    private final Recording recording;
    private final Follower follower;
    private final Landmarks recorded = new Landmarks();
    private final long lastIndex;

    /** The replay failed before the instruction with index {@code lastIndex}. */
    Rerun(Recording recording, Optional<Injection> injection, long lastIndex) {
        this.recording = recording;
        this.follower = new Follower(recording.guest(), recording.header().board(), injection);
        this.lastIndex = lastIndex;
        recording.scan(recorded);
    }

    Follower follower() {
        return follower;
    }

    Outcome run(Qemu qemu, Supervisor supervisor) {
        if (qemu.profile() != recording.header().board().profile()) {
            throw new UndecidedException(
                    "the detail must come from QEMU %s, which made the recording, not %s; name it with --qemu"
                            .formatted(recording.header().qemuVersion(), qemu));
        }
        Recorder again = new Recorder(
                recording.header(),
                recorded.follower(index -> new UndecidedException(
                        qemu + " did not repeat the recorded run: it went another way by instruction "
                                + Text.count(index) + ". Record again with --detail")));
        Outcome outcome =
                LiveRun.run(qemu, recording.guest(), follower, again.andThen(follower.checker()), this, supervisor);
        if (outcome.verdict() == Verdict.PASS) {
            throw new UndecidedException(
                    "the emulator fails the recording before instruction %s, yet matches %s up to there"
                            .formatted(Text.count(lastIndex), qemu));
        }
        return outcome;
    }

    @Override
    public OptionalInt nextKey() {
        return recorded.keyAt(follower.machine().clock().instructions());
    }

    @Override
    public boolean isDone() {
        return follower.machine().clock().instructions() >= lastIndex;
    }
}
