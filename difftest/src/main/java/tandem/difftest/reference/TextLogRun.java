package tandem.difftest.reference;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.log.BytePipe;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.reference.qemu.QemuProcess;
import tandem.difftest.reference.textlog.TextLog;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;

/** One run of QEMU without the plugin, with the emulator following its text log through a pipe. */
public final class TextLogRun {
    private static final long STALL_MILLIS = 10_000;
    private static final int ENTRIES_BETWEEN_PAUSES = 64;

    private final Qemu qemu;
    private final FollowingEmulator follower;
    private final ConsoleInput input;
    private final RunControl control;
    private final BytePipe log = new BytePipe(this::whileSilent);
    private final QemuProcess process;
    private long entries;

    private TextLogRun(Qemu qemu, Guest guest, FollowingEmulator follower, ConsoleInput input, RunControl control) {
        this.qemu = qemu;
        this.follower = follower;
        this.input = input;
        this.control = control;
        List<String> flags = new ArrayList<>(qemu.flags().repeatable());
        flags.addAll(qemu.flags().oneInstructionABlock());
        flags.addAll(List.of("-d", "cpu,exec,in_asm,int,nochain", "-D", "/dev/stdout"));
        this.process = QemuProcess.tethered(qemu, guest, follower.machine().board(), flags, log.sink());
    }

    /** Runs until the input is done, or something else ends the run. */
    public static Outcome run(
            Qemu qemu, Guest guest, FollowingEmulator follower, ConsoleInput input, RunControl control) {
        if (guest.boot().isPresent()) {
            throw new UndecidedException(
                    "a guest under firmware needs the plugin, since a text log lacks the device tree");
        }
        TextLogRun run = new TextLogRun(qemu, guest, follower, input, control);
        // The pipe closes first, so that nothing waits for room in it while QEMU is ended.
        try (run.process;
                run.log) {
            TextLog text = new TextLog("QEMU's log", run.log, control);
            return text.follow(follower, "the log of " + qemu, input, run::pause, run::atEnd)
                    .withNotes(qemu.warnings(guest));
        }
    }

    private Optional<Ending> pause() {
        if (++entries % ENTRIES_BETWEEN_PAUSES != 0) {
            return Optional.empty();
        }
        process.releaseFiles();
        if (input.isDone()) {
            return follower.monitor().guestEnding().or(() -> Optional.of(new Ending.Finished()));
        }
        if (follower.machine().uart().canReceive()) {
            input.nextKey().ifPresent(key -> {
                follower.checker().event(new Event.Key(key));
                process.type(new byte[] {(byte) key});
            });
        }
        return follower.monitor().poll();
    }

    /** QEMU may exit in the middle of a store to the test finisher. Any other exit is in mid-run. */
    private Ending atEnd() {
        if (!hasEnded()) {
            TextLog.runLastStore(follower);
        }
        return follower.monitor()
                .guestEnding()
                .orElseGet(() -> input.isDone()
                        ? new Ending.Finished()
                        : new Ending.Undecided(Ending.Undecided.Kind.BROKEN_OFF, process.obituary()));
    }

    private boolean hasEnded() {
        return input.isDone() || follower.monitor().guestEnding().isPresent();
    }

    /** A guest that has ended may wait for ever, or have ended QEMU. What has been logged is then the whole log. */
    private void whileSilent(long millis) {
        if (follower.machine().clock().instructions() == 0) {
            process.checkAlive();
        } else if (hasEnded() || process.hasExited()) {
            log.end();
            return;
        }
        control.checkTime();
        if (millis > STALL_MILLIS) {
            throw new UndecidedException(qemu + " has stalled: it logged nothing for 10 s" + process.complaints());
        }
    }
}
