package tandem.difftest.fuzz.targets.calls;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import tandem.difftest.fuzz.engine.Result;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Work;
import tandem.difftest.fuzz.targets.calls.model.CallTraits;
import tandem.difftest.fuzz.targets.calls.model.Trial;
import tandem.difftest.fuzz.targets.calls.model.Violation;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;
import tandem.difftest.fuzz.targets.calls.run.EmulatedKernel;
import tandem.difftest.fuzz.targets.calls.run.Session;
import tandem.difftest.guest.RunControl;
import tandem.emulator.machine.Board;

/** Runs programs on the emulator. It has a machine with one hart, and boots one with more when a program needs it. */
final class CallRunner implements Runner<CallProgram, CallFault> {
    static final String CRASH_KIND = "crash";

    private final CallAgent agent;
    private final Board board;
    private final RunControl control;
    private final Map<Integer, EmulatedKernel> kernels = new HashMap<>();
    private final CallTraits traits;
    private final BiFunction<CallRunner, CallFault, CallFault> diagnoser;

    /** {@code probe} is given a kernel to try, in case its traits are not known yet. */
    CallRunner(
            CallAgent agent,
            Board board,
            RunControl control,
            Function<Session.Source, CallTraits> probe,
            BiFunction<CallRunner, CallFault, CallFault> diagnoser) {
        this.agent = agent;
        this.board = board;
        this.control = control;
        this.diagnoser = diagnoser;
        this.traits = probe.apply(kernelWith(1)::open);
    }

    private EmulatedKernel kernelWith(int harts) {
        return kernels.computeIfAbsent(harts, count -> new EmulatedKernel(agent, board.withHarts(count), control));
    }

    EmulatedKernel kernelFor(CallProgram program) {
        EmulatedKernel kernel = kernelWith(program.harts());
        kernel.schedule(program.schedule());
        return kernel;
    }

    Trial trialOf(CallProgram program) {
        return new Trial(program, agent, traits);
    }

    @Override
    public List<Result<CallFault>> explore(long number, List<CallProgram> programs) {
        return programs.stream().map(this::run).toList();
    }

    @Override
    public List<Result<CallFault>> rerun(CallFault original, List<CallProgram> candidates) {
        return explore(0, candidates);
    }

    @Override
    public Result<CallFault> replay(CallProgram stored, Consumer<String> notes) {
        if (traits.symlink().isEmpty() && stored.has(CallOperation.Kind.SYMLINK)) {
            return new Result.NotRun<>(
                    "this case needs symlink, and this kernel has no sys_symlink in its table of system calls");
        } else if (traits.layout().isEmpty() && (stored.isScarce() || stored.has(CallOperation.Kind.CRASH))) {
            return new Result.NotRun<>("this case needs the check of the disk, which is off for this kernel");
        }
        return run(stored);
    }

    Result<CallFault> run(CallProgram program) {
        EmulatedKernel kernel = kernelFor(program);
        long before = kernel.spent();
        Trial trial = trialOf(program);
        Optional<Violation> violation = trial.run(kernel::open);
        boolean crashes = program.has(CallOperation.Kind.CRASH);
        Work work = Work.of(
                kernel.spent() - before,
                List.of(crashes ? CRASH_KIND : program.area().toString()),
                Map.of(CallFormat.CRASHES, (long) trial.crashes(), CallFormat.SCHEDULED, program.harts() > 1 ? 1L : 0));
        return violation
                .<Result<CallFault>>map(seen -> new Result.Violated<>(work, List.of(CallFault.of(program, seen))))
                .orElseGet(() -> new Result.Passed<>(work));
    }

    @Override
    public CallFault diagnose(CallFault fault) {
        return diagnoser.apply(this, fault);
    }
}
