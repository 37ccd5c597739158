package tandem.difftest.investigate.bisect;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.reference.recording.Recorder;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;

/**
 * Has QEMU make a recorded run again, in lockstep, to get the detail that the recording holds only as digests. Each
 * digest of the new run is held to the old, so that what is found belongs to the recording.
 */
final class QemuRerun implements ConsoleInput {
    private final Recording recording;
    private final FollowingEmulator follower;
    private final KeysAndDigests recorded = new KeysAndDigests();
    private final long lastIndex;

    /** The replay failed before the instruction with index {@code lastIndex}. */
    QemuRerun(Recording recording, Optional<FaultInjection> injection, long lastIndex) {
        this.recording = recording;
        this.follower =
                new FollowingEmulator(recording.guest(), recording.header().board(), injection);
        this.lastIndex = lastIndex;
        recording.scan(recorded);
    }

    FollowingEmulator follower() {
        return follower;
    }

    Outcome run(Qemu qemu, RunControl control) {
        List<String> changes = qemu.behaviours(recording.guest())
                .profile()
                .changesFrom(recording.header().board().profile());
        if (!changes.isEmpty()) {
            throw new UndecidedException(
                    ("the detail must come from a QEMU that behaves like %s, which made the recording;"
                                    + " name one with --qemu. %s differs in %s")
                            .formatted(recording.header().qemuVersion(), qemu, String.join(", ", changes)));
        }
        Recorder again = new Recorder(
                recording.header(),
                recorded.follower(index -> new UndecidedException(
                        qemu + " did not repeat the recorded run: it went another way by instruction "
                                + Text.count(index) + ". Record again with --detail")));
        Outcome outcome =
                PluginRun.run(qemu, recording.guest(), follower, again.andThen(follower.checker()), this, control);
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
