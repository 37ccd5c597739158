package tandem.difftest.fuzz.targets.memory.run;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramJson;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.QemuLockstep;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.reference.recording.RecordingEnd;
import tandem.difftest.reference.recording.RecordingHeader;
import tandem.difftest.reference.recording.RecordingWriter;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;

/**
 * Programs on QEMU, many to a boot, with the emulator following every instruction. The whole oracle watches the
 * emulator, and so sees QEMU's own page tables.
 *
 * @param runs of the programs that came to an end, in order
 * @param divergence after which no more programs ran
 * @param troubles a sentence on each program whose run broke off
 * @param isAbandoned whether so many did in a row that the rest were not tried
 */
public record LockstepRuns(
        List<RunResult> runs, Optional<Diverged> divergence, List<String> troubles, boolean isAbandoned) {
    private static final int MOST_FRUITLESS_BOOTS = 3;

    /** The program in which the emulator and QEMU parted. */
    public record Diverged(Program program, Violation violation) {}

    /** Boots again whenever a program breaks the kernel or is too slow, or the disk holds no more. */
    public static LockstepRuns of(
            Standby<LockstepSession> sessions, KernelTraits traits, List<Program> programs, RunControl control) {
        List<RunResult> runs = new ArrayList<>();
        List<String> troubles = new ArrayList<>();
        int next = 0;
        for (int fruitless = 0;
                next < programs.size() && fruitless < MOST_FRUITLESS_BOOTS && !control.isOutOfTime(); ) {
            List<Program> rest = programs.subList(next, programs.size());
            FollowedAgent.Batch batch = sessions.use(control, session -> session.run(traits, rest, control));
            Outcome outcome = batch.outcome();
            boolean isInVain = batch.runs().isEmpty() && batch.hadOwnBoot();
            runs.addAll(batch.runs());
            next += batch.runs().size();
            fruitless = isInVain ? fruitless + 1 : 0;
            Program current = programs.get(Math.min(next, programs.size() - 1));
            if (outcome.divergence().isPresent()) {
                String sentence = "The emulator should do as QEMU does, but: " + outcome.headline();
                String field = outcome.divergence().get().difference().field();
                Diverged diverged = new Diverged(current, Violation.of(Symptom.DIVERGENCE, field, sentence));
                return new LockstepRuns(runs, Optional.of(diverged), troubles, false);
            } else if (isInVain && !control.isOutOfTime()) {
                // A program that ends a boot after others gets a boot of its own, and is given up only then.
                troubles.add("A program could not be run in lockstep: %s. The program: %s"
                        .formatted(outcome.headline(), ProgramJson.write(current)));
                next++;
            }
        }
        return new LockstepRuns(runs, Optional.empty(), troubles, next < programs.size());
    }

    /**
     * Records one program. The header comes first and marks the fault, so a first run finds that: it is the last time
     * that the kernel comes to {@code place} before the violation shows. QEMU's runs repeat.
     *
     * @return the index of the marked instruction
     */
    public static long record(
            Testbed testbed, KernelTraits traits, Program program, OptionalLong place, Path file, RunControl control) {
        List<Program> programs = List.of(program);
        Guest guest = Agent.install(testbed.guest(), programs, traits.calls());
        FollowedAgent first = new FollowedAgent(testbed, guest, Optional.empty());
        place.ifPresent(first::markAt);
        first.run(
                Agent.QUIET,
                traits,
                programs,
                input -> QemuLockstep.run(testbed.qemu(), guest, first.follower, input, control, notice -> {}));
        control.checkTime();
        FollowedAgent second = new FollowedAgent(testbed, guest, Optional.empty());
        RecordingHeader header = new Diff(testbed.qemu(), guest, testbed.board())
                .header(List.of(Agent.QUIET), DetailWindow.NONE)
                .withMark(first.mark());
        try (RecordingWriter writer = new RecordingWriter(file, header, guest)) {
            TraceSink sink = writer.sink().andThen(second.follower.checker());
            Outcome outcome = second.run(
                            Agent.QUIET,
                            traits,
                            programs,
                            input -> PluginRun.run(testbed.qemu(), guest, second.follower, sink, input, control))
                    .outcome();
            if (outcome.instructions() <= first.mark()) {
                throw new UndecidedException("nothing was recorded: " + outcome.headline());
            }
            writer.finish(RecordingEnd.of(outcome.ending()));
        }
        return first.mark();
    }
}
