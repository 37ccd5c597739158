package tandem.difftest.fuzz.targets.memory.run;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.agent.Agents;
import tandem.difftest.fuzz.engine.EdgeCoverage;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.FrameTracker;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.MappingCalls;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.kernel.Allocator;
import tandem.difftest.guest.kernel.CallStack;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Coverage;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PageWalk;

/**
 * An emulator that has booted once, and stands at the first instruction of a new process. Each program is written into
 * that process, so a run costs only what the program does. A runner serves one thread at a time.
 */
public final class SnapshotRunner {
    private static final long SLICE = 100_000;
    private static final long CENSUS_SLICE = 10_000_000;
    private static final long LONGEST_CENSUS = 4_000_000_000L;
    private static final int FIRST_FAILURES = 16;
    private static final int LAST_FAILURES = 4;

    private final Machine machine;
    private final KernelHooks hooks;
    private final Coverage coverage;
    private final int codeBytes;
    private final AllocationLimit allocationLimit = new AllocationLimit();
    private final ProcessStart start;
    private final Machine.Snapshot snapshot;
    private final long bootInstructions;
    private final KernelTraits traits;
    private final Optional<MappingCalls> calls;

    /** How many a process can get on a fresh machine. */
    private int superpages;

    private FrameTracker framesAtStart;
    private KernelHooks.Listener listener = (event, satp) -> {};
    private @Nullable ProgramMonitor programMonitor;
    private boolean isCovering;
    private Predicate<List<Violation>> isEnough = seen -> false;
    private volatile BooleanSupplier isOver = () -> false;

    /** What a traced run has left behind, besides the machine. The allocation is that of a lost frame. */
    public record Aftermath(
            Optional<KernelFault> fault,
            Optional<Backtrace> stop,
            Set<Long> lostFrames,
            Optional<CallStack> allocation,
            Optional<CallStack> oldestHold) {}

    private record Told(AgentEvent event, long satp) {}

    public SnapshotRunner(Guest guest, Board board, RunControl control) {
        this.calls = MappingCalls.of(guest);
        this.machine = Agent.install(guest, List.of(Program.of(), SuperpageCensus.PROGRAM), calls)
                .load(board);
        this.hooks = new KernelHooks(new GuestMonitor(machine, guest), (event, satp) -> listener.told(event, satp));
        this.framesAtStart = new FrameTracker(machine.ram(), Optional.empty());
        this.start = boot(control);
        this.snapshot = machine.snapshot();
        this.bootInstructions = machine.clock().instructions();
        this.codeBytes = guest.kernel().codeBytes();
        this.coverage = new Coverage(Board.RAM, codeBytes);
        hooks.allocator().listen(new Allocator.Listener() {
            @Override
            public void asked(Hart hart) {
                if (programMonitor != null && allocationLimit.isSpent(hart, programMonitor)) {
                    machine.pause();
                }
            }
        });
        machine.onTrap((hart, from, trap) -> {
            if (hooks.faultsForEver()) {
                machine.pause();
            }
        });
        Set<Long> frames = framesAtStart.held();
        boolean tracksFrames = hooks.allocator().isFollowed() && frames.contains(Paging.root(start.satp()));
        KernelTraitProbe.Trials trials =
                (program, observer) -> run(program, KernelTraits.UNKNOWN, InstructionBudget.BRISK, observer);
        this.traits = new KernelTraitProbe(hooks, start, trials).traits(tracksFrames ? frames : Set.of(), calls);
        if (traits.hasSuperpages()) {
            trials.run(Program.of(), (event, satp) -> {});
            this.superpages = countSuperpages().orElse(0);
        }
        snapshot.restore();
        this.framesAtStart = framesAtStart.following(traits.allocator().freeList());
    }

    /** Frames are followed only from just before the process is made, since a boot is faster unwatched. */
    private ProcessStart boot(RunControl control) {
        CommandScript script =
                new CommandScript(hooks.monitor(), List.of(Agent.QUIET).iterator());
        long agent = runUntil(AgentEvent.Phase.READY, script, control).satp;
        boolean isTextWritable = PageWalk.of(machine.ram(), agent, 0)
                .leaf()
                .filter(entry -> Pte.has(entry.pte(), Pte.WRITE))
                .isPresent();
        framesAtStart.adopt(new PageTable(machine.ram(), Paging.root(agent)));
        hooks.watchAllocator();
        hooks.countIn(framesAtStart, fault -> {});
        Told started = runUntil(AgentEvent.Phase.STARTED, script, control);
        return new ProcessStart(started.event, started.satp, isTextWritable);
    }

    private Told runUntil(AgentEvent.Phase phase, CommandScript script, RunControl control) {
        List<Told> reached = new ArrayList<>();
        listener = (event, satp) -> {
            if (event.phase() == phase) {
                reached.add(new Told(event, satp));
                machine.pause();
            }
        };
        return Agents.runUntil(reached, hooks.monitor(), script, control);
    }

    /** For a program that was not made for this kernel. */
    public void requireSupportOf(Program program) {
        if (program.has(OperationKind::needsMappings) && traits.calls().isEmpty()) {
            throw new UndecidedException("this case uses mmap, and the kernel has none,"
                    + " or no program on its disk has the symbols mmap and munmap");
        } else if (program.has(kind -> kind == OperationKind.FAIL_ALLOCATION) && !traits.tracksFrames()) {
            throw new UndecidedException(
                    "this case makes a kalloc fail, and the kernel's allocator cannot be followed by that name");
        }
    }

    public RunResult run(Program program, InstructionBudget budget) {
        cover(false);
        return run(program, traits, budget, (event, satp) -> {});
    }

    /** Runs a program, and adds what it reaches to {@link #edges}. */
    public RunResult explore(Program program, InstructionBudget budget) {
        cover(true);
        return run(program, traits, budget, (event, satp) -> {});
    }

    /** Runs a program until its violations are enough, and leaves the machine there. */
    public Aftermath trace(
            Program program, Tracer tracer, BiConsumer<AgentEvent, Long> observer, Predicate<List<Violation>> enough) {
        long[] satp = {start.satp()};
        observer.accept(start.event(), start.satp());
        isEnough = enough;
        machine.trace(tracer);
        try {
            run(program, traits, InstructionBudget.PATIENT, (event, sender) -> {
                satp[0] = sender;
                observer.accept(event, sender);
            });
        } finally {
            machine.trace(null);
            isEnough = seen -> false;
        }
        ProgramMonitor monitor = Objects.requireNonNull(programMonitor);
        PageTable survivor = new PageTable(machine.ram(), Paging.root(satp[0]));
        Set<Long> lost = monitor.frames().lost(survivor).keySet();
        return new Aftermath(
                monitor.fault(),
                hooks.stop(),
                lost,
                lost.stream()
                        .flatMap(frame -> hooks.allocationOf(frame).stream())
                        .findFirst(),
                hooks.oldestHold());
    }

    /** Once this is true, every run is left unfinished. */
    public void stopWhen(BooleanSupplier condition) {
        isOver = condition;
    }

    /** Going back to it costs the machine the code that was translated meanwhile. */
    private void cover(boolean wanted) {
        if (wanted != isCovering) {
            isCovering = wanted;
            machine.cover(wanted ? coverage : null);
        }
    }

    private RunResult run(
            Program program, KernelTraits assumed, InstructionBudget budget, KernelHooks.Listener observer) {
        snapshot.restore();
        allocationLimit.begin(program);
        long place = PageWalk.of(machine.ram(), start.satp(), Agent.programAddress(start.event()))
                .physical()
                .orElseThrow();
        machine.ram().writeBytes(place, Agent.encode(program, calls));
        ProgramMonitor current = new ProgramMonitor(
                program,
                assumed,
                hooks,
                framesAtStart.following(assumed.allocator().freeList()));
        programMonitor = current;
        Set<Long> superpagesUsed = new HashSet<>();
        listener = (event, satp) -> {
            observer.told(event, satp);
            allocationLimit.accept(event);
            if (superpages > 0
                    && (event.phase() == AgentEvent.Phase.MOVING || event.phase() == AgentEvent.Phase.MOVED)) {
                superpagesUsed.addAll(SuperpageCensus.framesIn(machine.ram(), satp));
            }
            current.accept(event, satp);
            if (current.oracle().isOver() || isEnough.test(current.violations())) {
                machine.pause();
            }
        };
        current.accept(start.event(), start.satp());
        Optional<RunResult> run = Optional.empty();
        while (run.isEmpty()) {
            if (isOver.getAsBoolean() || isEnough.test(current.violations())) {
                return current.result(RunResult.End.SLOW);
            }
            boolean isAsleep = machine.run(SLICE) == Machine.Stop.ASLEEP;
            allocationLimit.refuse();
            run = current.poll(budget, assumed.tracksFrames()).or(() -> isAsleep ? current.hung() : Optional.empty());
        }
        // A superpage that was cut up where it lay has gone to the first allocator, and is no leak.
        if (!superpagesUsed.isEmpty()
                && run.get().end() == RunResult.End.FINISHED
                && current.oracle().expectsFramesBack()
                && superpagesUsed.stream().noneMatch(current.frames()::isFree)) {
            countSuperpages().ifPresent(left -> current.oracle().leaked(superpages - left, true, List.of()));
            return current.result(RunResult.End.FINISHED);
        }
        return run.get();
    }

    /** Lets the agent go on to its second program. Empty if that does not come to an end. */
    private OptionalInt countSuperpages() {
        SuperpageCensus census = new SuperpageCensus(machine.ram());
        listener = (event, satp) -> {
            census.accept(event, satp);
            if (census.isOver()) {
                machine.pause();
            }
        };
        for (long spent = 0;
                spent < LONGEST_CENSUS && !census.isOver() && !isOver.getAsBoolean();
                spent += CENSUS_SLICE) {
            machine.run(CENSUS_SLICE);
        }
        return census.isOver() ? OptionalInt.of(census.count()) : OptionalInt.empty();
    }

    /**
     * Runs a program once for each kalloc that it makes, with that one failing. Of a long series in one operation, the
     * first and the last few are tried.
     */
    public List<RunResult> failEachAllocation(Program program, InstructionBudget budget) {
        explore(program, budget);
        List<Program> variants = new ArrayList<>();
        for (int index = 0; index < program.length(); index++) {
            int count = Math.min(allocationLimit.calls(index), Short.MAX_VALUE);
            for (int number = 1; number <= count; number++) {
                if (number <= FIRST_FAILURES || number > count - LAST_FAILURES) {
                    variants.add(program.withBefore(
                            index, Operation.of(OperationKind.FAIL_ALLOCATION, Address.NONE, number)));
                }
            }
        }
        return variants.stream()
                .map(variant -> run(variant, traits, budget, (event, satp) -> {}))
                .toList();
    }

    /** All that this runner has explored. It is never cleared, since only code that is covered may run translated. */
    public EdgeCoverage edges() {
        return EdgeCoverage.of(coverage, codeBytes);
    }

    public CodeLocator locator() {
        return hooks.monitor().locator();
    }

    public KernelTraits traits() {
        return traits;
    }

    public long bootInstructions() {
        return bootInstructions;
    }
}
