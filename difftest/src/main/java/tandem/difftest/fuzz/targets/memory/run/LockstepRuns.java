package tandem.difftest.fuzz.targets.memory.run;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.FrameTracker;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramJson;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.StoppableScript;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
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
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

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
            Testbed testbed,
            KernelTraits traits,
            List<Program> programs,
            Optional<FaultInjection> injection,
            RunControl control) {
        List<RunResult> runs = new ArrayList<>();
        List<String> troubles = new ArrayList<>();
        int next = 0;
        for (int fruitless = 0;
                next < programs.size() && fruitless < MOST_FRUITLESS_BOOTS && !control.isOutOfTime(); ) {
            Boot boot = new Boot(testbed, traits, programs.subList(next, programs.size()), injection);
            Outcome outcome = boot.run(control);
            runs.addAll(boot.runs);
            next += boot.runs.size();
            fruitless = boot.runs.isEmpty() ? fruitless + 1 : 0;
            Program current = programs.get(Math.min(next, programs.size() - 1));
            if (outcome.divergence().isPresent()) {
                String sentence = "The emulator should do as QEMU does, but: " + outcome.headline();
                String field = outcome.divergence().get().difference().field();
                Diverged diverged = new Diverged(current, Violation.of(Symptom.DIVERGENCE, field, sentence));
                return new LockstepRuns(runs, Optional.of(diverged), troubles, false);
            } else if (boot.runs.isEmpty() && !control.isOutOfTime()) {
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
        Boot first = new Boot(testbed, traits, List.of(program), Optional.empty());
        place.ifPresent(first::markAt);
        first.run(control);
        control.checkTime();
        Boot second = new Boot(testbed, traits, List.of(program), Optional.empty());
        RecordingHeader header = new Diff(testbed.qemu(), second.guest, testbed.board())
                .header(List.of(Agent.QUIET), DetailWindow.NONE)
                .withMark(first.mark);
        try (RecordingWriter writer = new RecordingWriter(file, header, second.guest)) {
            TraceSink sink = writer.sink().andThen(second.follower.checker());
            Outcome outcome =
                    PluginRun.run(testbed.qemu(), second.guest, second.follower, sink, second.script(), control);
            if (outcome.instructions() <= first.mark) {
                throw new UndecidedException("nothing was recorded: " + outcome.headline());
            }
            writer.finish(RecordingEnd.of(outcome.ending()));
        }
        return first.mark;
    }

    private static final class Boot {
        private final Testbed testbed;
        private final KernelTraits traits;
        private final List<Program> programs;
        private final Guest guest;
        private final FollowingEmulator follower;
        private final KernelHooks hooks;
        private final List<RunResult> runs = new ArrayList<>();
        private @Nullable ProgramMonitor programMonitor;
        private boolean isStopped;
        private long mark;
        private boolean isMarkedByPlace;

        Boot(Testbed testbed, KernelTraits traits, List<Program> programs, Optional<FaultInjection> injection) {
            this.testbed = testbed;
            this.traits = traits;
            this.programs = programs;
            this.guest = Agent.install(testbed.guest(), programs, traits.calls());
            this.follower = new FollowingEmulator(guest, testbed.board(), injection);
            this.hooks = new KernelHooks(follower.monitor(), this::told);
            hooks.watchAllocator();
        }

        void markAt(long pc) {
            follower.machine().watch(pc, hart -> isMarkedByPlace |= mark());
        }

        /** Moves the mark to the present, for as long as the program runs and has shown nothing. */
        private boolean mark() {
            boolean isInTime = programMonitor != null
                    && programMonitor.oracle().violations().isEmpty()
                    && hooks.panicBacktrace().isEmpty();
            mark = isInTime ? follower.machine().clock().instructions() : mark;
            return isInTime;
        }

        ConsoleInput script() {
            return new StoppableScript(
                    new CommandScript(follower.monitor(), List.of(Agent.QUIET).iterator()), this::poll);
        }

        Outcome run(RunControl control) {
            Outcome outcome = QemuLockstep.run(testbed.qemu(), guest, follower, script(), control, notice -> {});
            if (outcome.divergence().isEmpty()
                    && !poll()
                    && programMonitor != null
                    && outcome.ending().isHang()) {
                programMonitor.hung().ifPresent(runs::add);
                isStopped = true;
            }
            return outcome;
        }

        private void told(AgentEvent event, long satp) {
            if (event.serial() != runs.size() || isStopped) {
                return;
            }
            if (event.phase() == AgentEvent.Phase.READY) {
                Memory ram = follower.machine().ram();
                FrameTracker frames = new FrameTracker(ram, traits.allocator().freeList());
                frames.adopt(new PageTable(ram, Paging.root(satp)));
                programMonitor = new ProgramMonitor(programs.get(event.serial()), traits, hooks, frames);
            } else if (programMonitor != null) {
                if (!isMarkedByPlace) {
                    mark();
                }
                programMonitor.accept(event, satp);
                poll();
            }
        }

        /** True once this boot is of no more use. */
        private boolean poll() {
            if (programMonitor != null) {
                programMonitor.poll(InstructionBudget.PATIENT, false).ifPresent(run -> {
                    runs.add(run);
                    programMonitor = null;
                    isStopped = run.end() != RunResult.End.FINISHED;
                });
            }
            return isStopped;
        }
    }
}
