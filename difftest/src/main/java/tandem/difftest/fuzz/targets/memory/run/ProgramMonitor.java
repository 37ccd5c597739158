package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.FrameTracker;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Oracle;
import tandem.difftest.fuzz.targets.memory.oracle.PageAudit;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.hart.Clock;

/** One program on a machine with hooks, with the whole oracle watching it. */
final class ProgramMonitor {
    private final Program program;
    private final KernelHooks hooks;
    private final FrameTracker frames;
    private final Oracle oracle;
    private final PageAudit audit;
    private final Clock clock;
    private final TailBuffer console;
    private final long firstInstruction;
    private final long firstByte;
    private Optional<KernelFault> fault = Optional.empty();
    private List<Violation> asViolation = List.of();
    private long bytesRead;
    private long lastEventNanos;

    ProgramMonitor(Program program, KernelTraits traits, KernelHooks hooks, FrameTracker frames) {
        GuestMonitor monitor = hooks.monitor();
        this.program = program;
        this.hooks = hooks;
        this.frames = frames;
        this.oracle = new Oracle(program, traits);
        this.audit = new PageAudit(oracle, frames, monitor.locator());
        this.clock = monitor.machine().clock();
        this.console = monitor.console();
        this.firstInstruction = clock.instructions();
        this.firstByte = console.total();
        this.bytesRead = firstByte;
        this.lastEventNanos = clock.nanos();
        hooks.countIn(frames, this::accused);
    }

    private void accused(KernelFault caught) {
        if (fault.isEmpty() && !oracle.isLost() && !oracle.isOver()) {
            fault = Optional.of(caught);
            asViolation = List.of(oracle.inMachine(caught));
        }
    }

    /** The sanitizer's first report. */
    Optional<KernelFault> fault() {
        return fault;
    }

    /** What the sanitizer says explains another violation, and stands alone only if there is none. */
    List<Violation> violations() {
        return oracle.violations().isEmpty() ? asViolation : oracle.violations();
    }

    void accept(AgentEvent event, long satp) {
        lastEventNanos = clock.nanos();
        if (!oracle.isOver()) {
            audit.accept(event, satp);
        }
    }

    /** The run, once it has come to an end of any kind. */
    Optional<RunResult> poll(InstructionBudget budget, boolean limitsAllocations) {
        if (console.total() != bytesRead) {
            bytesRead = console.total();
            if (oracle.readConsole(console.since(firstByte), hooks.panicBacktrace())) {
                return end(RunResult.End.BROKEN);
            }
        }
        if (oracle.isOver()) {
            return end(RunResult.End.FINISHED);
        } else if (hooks.faultsForEver()) {
            return hung();
        } else if ((clock.nanos() - lastEventNanos) >> Clock.SHIFT <= budget.allowance(oracle, limitsAllocations)) {
            return Optional.empty();
        } else if (budget.givesUpOn(oracle) && hooks.panicBacktrace().isEmpty()) {
            return end(RunResult.End.SLOW);
        }
        return hung();
    }

    Optional<RunResult> hung() {
        oracle.hung(hooks.backtraces());
        return end(RunResult.End.BROKEN);
    }

    private Optional<RunResult> end(RunResult.End end) {
        return Optional.of(result(end));
    }

    RunResult result(RunResult.End end) {
        return new RunResult(program, end, violations(), clock.instructions() - firstInstruction, oracle.isScarce());
    }

    Oracle oracle() {
        return oracle;
    }

    FrameTracker frames() {
        return frames;
    }
}
