package tandem.difftest.live;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.guest.Typist;
import tandem.difftest.lockstep.Follower;
import tandem.difftest.qemu.Qemu;
import tandem.difftest.qemu.QemuProcess;
import tandem.difftest.textlog.Feed;
import tandem.difftest.textlog.TextLog;
import tandem.difftest.trace.Event;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.UndecidedException;

/** One run of QEMU without the plugin, with the emulator following its text log through a pipe. */
public final class LoggedRun {
    private static final long STALL_MILLIS = 10_000;

    private final Qemu qemu;
    private final Follower follower;
    private final Typist typist;
    private final Supervisor supervisor;
    private final Feed log = new Feed(this::whileSilent);
    private final QemuProcess process;

    private LoggedRun(Qemu qemu, Guest guest, Follower follower, Typist typist, Supervisor supervisor) {
        this.qemu = qemu;
        this.follower = follower;
        this.typist = typist;
        this.supervisor = supervisor;
        List<String> flags = new ArrayList<>(QemuProcess.REPEATABLE);
        flags.addAll(qemu.oneInstructionABlock());
        flags.addAll(List.of("-d", "cpu,exec,in_asm,int,nochain", "-D", "/dev/stdout"));
        this.process = QemuProcess.tethered(qemu, guest, follower.machine().board(), flags, log.sink());
    }

    /** Runs until the typist is done, or something else ends the run. */
    public static Outcome run(Qemu qemu, Guest guest, Follower follower, Typist typist, Supervisor supervisor) {
        LoggedRun run = new LoggedRun(qemu, guest, follower, typist, supervisor);
        // The feed closes first, so that nothing waits for room in it while QEMU is ended.
        try (run.process;
                run.log) {
            return new TextLog("QEMU's log", run.log, supervisor).follow(follower, "the log of " + qemu, run::pause);
        }
    }

    private Optional<Ending> pause() {
        process.releaseFiles();
        if (typist.isDone()) {
            return follower.monitor().farewell().or(() -> Optional.of(new Ending.Finished()));
        }
        if (follower.machine().uart().canReceive()) {
            typist.nextKey().ifPresent(key -> {
                follower.checker().event(new Event.Key(key));
                process.type(new byte[] {(byte) key});
            });
        }
        return follower.monitor().poll();
    }

    private void whileSilent(long millis) {
        process.checkAlive();
        supervisor.checkTime();
        if (millis > STALL_MILLIS) {
            throw new UndecidedException(qemu + " has stalled: it logged nothing for 10 s" + process.complaints());
        }
    }
}
