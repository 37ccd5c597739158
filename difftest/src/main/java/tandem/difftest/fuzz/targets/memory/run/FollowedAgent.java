package tandem.difftest.fuzz.targets.memory.run;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.FrameTracker;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.StoppableScript;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

/** An emulator that follows a QEMU on which the agent runs, with the whole oracle watching it. */
final class FollowedAgent {
    final FollowingEmulator follower;

    private final KernelHooks hooks;
    private final CommandScript script;
    private KernelTraits traits = KernelTraits.UNKNOWN;
    private List<Program> programs = List.of();
    private List<RunResult> runs = new ArrayList<>();
    private @Nullable ProgramMonitor programMonitor;
    private boolean isStopped;
    private long mark;
    private boolean isMarkedByPlace;

    /** The programs of one command that came to an end, and how the run in lockstep did. */
    record Batch(List<RunResult> runs, Outcome outcome, boolean hadOwnBoot) {}

    FollowedAgent(Testbed testbed, Guest guest, Optional<FaultInjection> injection) {
        this.follower = new FollowingEmulator(guest, testbed.board(), injection);
        this.hooks = new KernelHooks(follower.monitor(), this::told);
        this.script = new CommandScript(follower.monitor(), Collections.emptyIterator());
        hooks.watchAllocator();
    }

    /** It is done at the shell's next prompt, or when a program has broken the kernel. */
    ConsoleInput input() {
        return new StoppableScript(script, this::poll);
    }

    boolean isAtPrompt() {
        return !isStopped && script.isDone();
    }

    /** Has {@code lockstep} run the agent by this line, with which it starts on these programs. */
    Batch run(String line, KernelTraits ofKernel, List<Program> batch, Function<ConsoleInput, Outcome> lockstep) {
        boolean isFirst = programs.isEmpty();
        traits = ofKernel;
        programs = batch;
        runs = new ArrayList<>();
        script.continueWith(List.of(line).iterator());
        Outcome outcome = lockstep.apply(input());
        if (outcome.divergence().isEmpty()
                && !poll()
                && programMonitor != null
                && outcome.ending().isHang()) {
            programMonitor.hung().ifPresent(runs::add);
        }
        isStopped |= !(outcome.ending() instanceof Ending.Finished) || programMonitor != null;
        return new Batch(runs, outcome, isFirst);
    }

    /** The last time that the program was seen to be well, or came to the place given to {@link #markAt}. */
    long mark() {
        return mark;
    }

    void markAt(long pc) {
        follower.machine().watch(pc, hart -> isMarkedByPlace |= moveMark());
    }

    /** Moves the mark to the present, for as long as the program runs and has shown nothing. */
    private boolean moveMark() {
        boolean isInTime = programMonitor != null
                && programMonitor.oracle().violations().isEmpty()
                && hooks.panicBacktrace().isEmpty();
        mark = isInTime ? follower.machine().clock().instructions() : mark;
        return isInTime;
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
                moveMark();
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
