package tandem.difftest.fuzz.targets.isa;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import tandem.difftest.fuzz.engine.Result;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Work;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.trace.verdict.Mistake;

/** Runs programs on another emulator, and puts what goes wrong as faults. */
record EmulatorRunner(LogCommand command, Duration patience, RunControl control)
        implements Runner<TopicProgram, EmulatorFault> {
    /** What a hang counts for, in instructions, so that shrinking gives up after some dozens. */
    private static final long COST_OF_HANG = 40_000_000;

    @Override
    public List<Result<EmulatorFault>> explore(long number, List<TopicProgram> programs) {
        return programs.stream().map(this::run).toList();
    }

    @Override
    public List<Result<EmulatorFault>> rerun(EmulatorFault original, List<TopicProgram> candidates) {
        return explore(0, candidates);
    }

    @Override
    public Result<EmulatorFault> replay(TopicProgram stored, Consumer<String> notes) {
        return run(stored);
    }

    private Result<EmulatorFault> run(TopicProgram program) {
        CommandRun run = new CommandRun(command, program, false, patience, control);
        if (run.stop().isPresent()) {
            // The second run shows where it stops, and that it was not only slow.
            run = new CommandRun(command, program, true, patience.multipliedBy(2), control);
        }
        List<EmulatorFault> faults = new ArrayList<>();
        run.mistakes().forEach(mistake -> faults.add(new EmulatorFault(program, "rule", mistake, command.text())));
        run.stop().ifPresent(stop -> faults.add(faultOf(program, stop)));
        if (faults.isEmpty() && !run.hasFinished()) {
            return new Result.NotRun<>(run.trouble());
        }
        DeclaredHart hart = DeclaredHart.of(program.declaration());
        Map<String, Long> counts = EmulatorFormat.countsOf(
                program.topic(),
                run.instructions(),
                run.coverage().instructions(hart::isTested),
                faults.stream().map(EmulatorFault::mistake).toList());
        Work work = Work.of(
                run.stop().filter(CommandRun.Stop::isHang).isPresent() ? COST_OF_HANG : run.instructions(),
                List.of(program.topic().toString()),
                counts);
        return faults.isEmpty() ? new Result.Passed<>(work) : new Result.Violated<>(work, faults);
    }

    private EmulatorFault faultOf(TopicProgram program, CommandRun.Stop stop) {
        String kind = stop.isHang() ? "hang" : "crash";
        String title = "Your emulator %s %s".formatted(stop.isHang() ? "hung" : "stopped", stop.place());
        return new EmulatorFault(
                program,
                kind,
                new Mistake(
                        kind + " " + stop.place(),
                        title,
                        "Its log ends there, before the program does. " + stop.how(),
                        Mistake.Scope.FLOW,
                        stop.instruction()),
                command.text());
    }
}
