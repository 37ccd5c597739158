package tandem.difftest.fuzz.targets.race;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.agent.Mailbox;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.StoppableScript;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Conductor;
import tandem.difftest.reference.qemu.HoldReason;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.reference.recording.RecordingEnd;
import tandem.difftest.reference.recording.RecordingHeader;
import tandem.difftest.reference.recording.RecordingWriter;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.hart.Hart;

/** Has the plugin take QEMU through a race's schedule, in lockstep. The emulator that follows is what is judged. */
final class RaceOnQemu implements Conductor, Standby.Session {
    /** QEMU's ticks fall elsewhere than the emulator's, and one may spoil a try. */
    private static final int TRIES = 4;

    private static final long ENDLESS_LEG = Long.MAX_VALUE;

    private final FollowingEmulator follower;
    private final RaceWatch watch;
    private final Mailbox mailbox;
    private final CommandScript script;
    private final RecordingWriter writer;
    private final PluginRun run;
    private final Outcome boot;
    private @Nullable RaceCase raceCase;
    private boolean isTyping;
    private long mark;

    /** Boots, with room on the disk for a program that is not known yet. */
    RaceOnQemu(Testbed testbed, RunControl control) {
        Guest guest = Racer.install(testbed.guest(), Collections.nCopies(TRIES, new RaceProgram(List.of())));
        this.follower = new FollowingEmulator(guest, testbed.board(), Optional.empty());
        this.watch = new RaceWatch(follower.monitor().locator());
        this.mailbox = new Mailbox(guest, List.of(Racer.FILE));
        this.script = new CommandScript(follower.monitor(), Collections.emptyIterator());
        RecordingHeader header =
                new Diff(testbed.qemu(), guest, testbed.board()).header(List.of(Racer.COMMAND), DetailWindow.NONE);
        try (ScratchFolder drafts = ScratchFolder.create()) {
            this.writer = new RecordingWriter(drafts.resolve("race"), header, guest);
        }
        this.run = new PluginRun(
                testbed.qemu(), guest, follower, writer.sink().andThen(follower.checker()), Optional.of(this));
        this.boot = run.leg(script, control);
    }

    /** The recording is written only if QEMU shows the same harm. */
    Answer<RaceFault> confirm(RaceFault race, Path recording, RunControl control) {
        Outcome outcome = boot.ending() instanceof Ending.Finished ? race(race.raceCase(), control) : boot;
        if (outcome.ending().isHang()) {
            watch.hung();
        }
        Answer<RaceFault> answer = answerOf(race, outcome, watch.harm(), mark);
        if (answer instanceof Answer.SameFault) {
            writer.finishAs(recording, RecordingEnd.of(outcome.ending()));
        } else if (answer instanceof Answer.OtherOutcome) {
            control.checkTime();
        }
        return answer;
    }

    private Outcome race(RaceCase wanted, RunControl control) {
        raceCase = wanted;
        mailbox.deliver(Racer.encode(Collections.nCopies(TRIES, wanted.program())), run::deliver);
        script.continueWith(List.of(Racer.COMMAND).iterator());
        isTyping = true;
        return run.leg(new StoppableScript(script, () -> watch.harm().isPresent()), control);
    }

    static Answer<RaceFault> answerOf(RaceFault race, Outcome outcome, Optional<Harm> harm, long mark) {
        if (outcome.divergence().isPresent()) {
            String sentence = "The emulator should do as QEMU does, but: " + outcome.headline();
            Harm divergence = Harm.of(Harm.DIVERGENCE, sentence, List.of());
            return new Answer.Diverged<>(RaceFault.of(race.raceCase(), divergence, List.of(), Optional.empty()));
        }
        return harm.filter(seen -> race.isHarm(seen.kind(), seen.subject())).isPresent()
                ? new Answer.SameFault<>(race.markedAt(mark), Confirmation.LOCKSTEP)
                : new Answer.OtherOutcome<>(Confirmation.EMULATOR_ALONE);
    }

    @Override
    public Direction atHold(HoldReason reason, Hart hart) {
        Optional<Racer.Event> event = reason == HoldReason.DIRECTION ? Racer.event(hart) : Optional.empty();
        boolean isUnderWay = watch.stage() == RaceWatch.Stage.GATHERING || watch.stage() == RaceWatch.Stage.RACING;
        if (event.isPresent() && watch.harm().isEmpty()) {
            told(event.get(), hart);
        } else if (reason == HoldReason.DIRECTION && watch.director.stops().contains(hart.pc())) {
            if (watch.director.arrived(hart) && mark == 0) {
                mark = follower.machine().clock().instructions();
            }
        } else if (isUnderWay && reason != HoldReason.CHECKPOINT) {
            watch.director.legEnded(hart, reason == HoldReason.IDLE);
        }
        watch.checkProgress();
        List<Long> stops = Stream.concat(Stream.of(Racer.MARK), watch.director.stops().stream())
                .toList();
        long leg = watch.stage() == RaceWatch.Stage.BOOTING || watch.harm().isPresent() ? ENDLESS_LEG : Director.LEG;
        return isTyping ? new Direction(watch.director.allowed(), leg, stops) : Direction.NONE;
    }

    private void told(Racer.Event event, Hart hart) {
        RaceCase wanted = Objects.requireNonNull(raceCase);
        if (event.phase() == Racer.Phase.READY) {
            watch.expect(wanted.program());
            mark = 0;
        }
        watch.told(event, hart);
        if (watch.stage() == RaceWatch.Stage.GATHERED) {
            watch.begin(wanted.schedule());
        }
    }

    /** Its recording holds one race, so it serves only once. */
    @Override
    public boolean standBy() {
        return false;
    }

    @Override
    public void close() {
        try (writer) {
            run.close();
        }
    }
}
