package tandem.difftest.reference.recording;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.trace.Digest;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/** The emulator following a recording: straight through, or a stretch at a time and back again. */
public final class Replay implements Stateful {
    /** A few seconds of the interpreter. */
    private static final long LONGEST_SECOND_TRY = 200_000_000;

    private static final String UNFINISHED =
            "the emulator matches the recording, but the run that made it did not finish";

    private final Recording recording;
    private final FollowingEmulator follower;
    private final RecordDecoder records;

    /** What is left of the span that was read last. */
    private long spanLeft;

    private boolean hasReachedEnd;

    public Replay(Recording recording, Optional<FaultInjection> injection) {
        this.recording = recording;
        this.follower =
                new FollowingEmulator(recording.guest(), recording.header().board(), injection);
        this.records = recording.records();
        follower.checker().digestSpansWith(Digest.ofVersion(recording.header().version()));
        follower.checker().limitTo(recording.header().deviceDetail());
        if (recording.header().tellsOfStaleTranslations()) {
            follower.checker().expectStaleTranslations();
        }
    }

    public FollowingEmulator follower() {
        return follower;
    }

    /** The index of the next instruction. */
    public long position() {
        return follower.machine().clock().instructions();
    }

    /**
     * Goes on until the instruction with this index is next, on the checker's hart, and any interrupt before it has
     * been taken. Throws {@link DivergenceException} on the way if the emulator differs.
     *
     * @return false if the recording ends first
     */
    public boolean advanceTo(long index) {
        Checker checker = follower.checker();
        while (true) {
            if (spanLeft > 0 && position() < index) {
                long length = Math.min(spanLeft, index - position());
                spanLeft -= length;
                checker.event(new Event.Span(length, spanLeft == 0));
                continue;
            }
            RecordTag next = records.peek();
            if (spanLeft > 0 || (next == RecordTag.STEP && position() >= index)) {
                return true;
            } else if (next == RecordTag.END) {
                hasReachedEnd = true;
                return false;
            } else if (records.next() == RecordTag.SPAN) {
                spanLeft = ((Event.Span) records.event).length();
            } else {
                records.deliver(next, checker);
            }
        }
    }

    /** Replays the rest, and gives the verdict. */
    public Outcome finish(RunControl control) {
        Outcome outcome = follower.follow(reference(), this::shortfall, control, () -> {
            while (advanceTo(position() + Recorder.WINDOW)) {
                if (follower.monitor().accusation().isPresent()) {
                    return follower.monitor().accusation().get();
                }
                control.checkTime();
                follower.monitor().report(control);
            }
            return ending();
        });
        OptionalLong unverified = follower.checker().unverifiedFrom();
        if (outcome.divergence().isPresent() && unverified.isPresent()) {
            return outcome.withNotes(
                    List.of(("This may be only an effect: no digest has vouched for the instructions since %s."
                                    + " 'tandem bisect' finds the first that differs.")
                            .formatted(Text.count(unverified.getAsLong()))));
        }
        return outcome.verdict() == Verdict.PASS && records.end == RecordingEnd.DIVERGED
                ? outcome.withNotes(List.of("The recording stops where the emulator that made it diverged."))
                : outcome;
    }

    /** Adds a note to this replay's divergence if the interpreter gets past it. */
    public Outcome weighTranslator(Outcome outcome) {
        if (outcome.divergence().isEmpty()
                || follower.machine().translatedInstructions() == 0
                || position() > LONGEST_SECOND_TRY) {
            return outcome;
        }
        Replay second = new Replay(recording, Optional.empty());
        second.follower.machine().use(Engine.INTERPRETER);
        try {
            second.advanceTo(position() + 2 * Recorder.WINDOW);
        } catch (DivergenceException | UndecidedException | BadInputException e) {
            return outcome;
        }
        return outcome.withNotes(List.of("With --engine interpreter this matches, so the translator is at fault."));
    }

    String reference() {
        return "a recording of QEMU " + recording.header().qemuVersion();
    }

    private Ending ending() {
        records.next();
        if (records.instructions != position()
                || follower.checker().unverifiedFrom().isPresent()) {
            throw recording.damaged("its records do not add up to the run that it claims");
        }
        return records.end == RecordingEnd.UNFINISHED
                ? follower.monitor().undecided(Ending.Undecided.Kind.INCOMPLETE, UNFINISHED)
                : follower.monitor().guestEnding().orElse(new Ending.Finished());
    }

    /** The goal of a replay is the whole of its recording. */
    Optional<String> shortfall(Ending ending) {
        return hasReachedEnd ? Optional.empty() : Optional.of("the replay stopped before the end of the recording");
    }

    /**
     * Saves the machine and the place in the recording. What the monitor has seen, such as the console, is left out.
     */
    @Override
    public Runnable save() {
        Machine.Snapshot machine = follower.machine().snapshot();
        List<Runnable> parts = List.of(records.save(), follower.checker().save());
        long savedSpanLeft = spanLeft;
        return () -> {
            machine.restore();
            parts.forEach(Runnable::run);
            spanLeft = savedSpanLeft;
        };
    }
}
