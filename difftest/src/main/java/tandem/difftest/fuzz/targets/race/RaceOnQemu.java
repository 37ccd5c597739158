package tandem.difftest.fuzz.targets.race;

import java.nio.file.Path;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.StoppableScript;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Conductor;
import tandem.difftest.reference.qemu.HoldReason;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.reference.recording.RecordingEnd;
import tandem.difftest.reference.recording.RecordingHeader;
import tandem.difftest.reference.recording.RecordingWriter;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.hart.Hart;

/** Has the plugin take QEMU through a race's schedule, in lockstep. The emulator that follows is what is judged. */
final class RaceOnQemu implements Conductor {
    /** QEMU's ticks fall elsewhere than the emulator's, and one may spoil a try. */
    private static final int TRIES = 4;

    private static final long ENDLESS_LEG = Long.MAX_VALUE;

    private final RaceCase raceCase;
    private final FollowingEmulator follower;
    private final RaceWatch watch;
    private boolean isTyping;
    private long mark;

    private RaceOnQemu(RaceCase raceCase, FollowingEmulator follower) {
        this.raceCase = raceCase;
        this.follower = follower;
        this.watch = new RaceWatch(follower.monitor().locator());
    }

    /** The recording is written only if QEMU shows the same harm. */
    static Answer<RaceFault> confirm(RaceFault race, Testbed testbed, Path recording, RunControl control) {
        Guest guest = Racer.install(
                testbed.guest(), Collections.nCopies(TRIES, race.raceCase().program()));
        RaceOnQemu run =
                new RaceOnQemu(race.raceCase(), new FollowingEmulator(guest, testbed.board(), Optional.empty()));
        RecordingHeader header =
                new Diff(testbed.qemu(), guest, testbed.board()).header(List.of(Racer.COMMAND), DetailWindow.NONE);
        try (RecordingWriter writer = new RecordingWriter(recording, header, guest)) {
            TraceSink sink = writer.sink().andThen(run.follower.checker());
            Outcome outcome = PluginRun.directed(testbed.qemu(), guest, run.follower, sink, run.script(), run, control);
            if (outcome.ending().isHang()) {
                run.watch.hung();
            }
            Answer<RaceFault> answer = answerOf(race, outcome, run.watch.harm(), run.mark);
            if (answer instanceof Answer.SameFault) {
                writer.finish(RecordingEnd.of(outcome.ending()));
            } else if (answer instanceof Answer.OtherOutcome) {
                control.checkTime();
            }
            return answer;
        }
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

    private ConsoleInput script() {
        Iterator<String> command = Stream.of(Racer.COMMAND).iterator();
        CommandScript script = new CommandScript(follower.monitor(), command);
        return new StoppableScript(script, () -> {
            isTyping = !command.hasNext();
            return watch.harm().isPresent();
        });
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
        if (event.phase() == Racer.Phase.READY) {
            watch.expect(raceCase.program());
            mark = 0;
        }
        watch.told(event, hart);
        if (watch.stage() == RaceWatch.Stage.GATHERED) {
            watch.begin(raceCase.schedule());
        }
    }
}
