package tandem.difftest.fuzz.run;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.oracle.Event;
import tandem.difftest.fuzz.oracle.Frames;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Monitor;
import tandem.difftest.guest.Script;
import tandem.difftest.guest.Solo;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.io.Text;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.UndecidedException;
import tandem.emulator.hart.Coverage;
import tandem.emulator.isa.Sv39;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/**
 * An emulator that has booted once, and stands at the first instruction of a new process. Each program is written into
 * that process, so a run costs only what the program does. A rig serves one thread at a time.
 */
public final class Rig {
    private static final long SLICE = 100_000;

    private final Machine machine;
    private final Tap tap;
    private final Coverage coverage;
    private final int codeBytes;
    private final Ration ration = new Ration();
    private final Frames framesAtStart = new Frames();
    private final Start start;
    private final Machine.Snapshot snapshot;
    private final long bootInstructions;
    private final Traits traits;
    private Tap.Listener listener = (event, satp) -> {};
    private @Nullable Examination examination;
    private boolean isCovering;

    private record Start(Event event, long satp) {}

    public Rig(Guest guest, Board board, Supervisor supervisor) {
        this.machine = Agent.install(guest, List.of(Program.of())).load(board);
        this.tap = new Tap(new Monitor(machine, guest.kernel().symbols()), (event, satp) -> listener.told(event, satp));
        this.start = boot(supervisor);
        this.snapshot = machine.snapshot();
        this.bootInstructions = machine.clock().instructions();
        this.codeBytes = guest.kernel().codeBytes();
        this.coverage = new Coverage(Board.RAM, codeBytes);
        tap.watch("kalloc", hart -> {
            if (examination != null && ration.isSpent(hart, examination)) {
                machine.pause();
            }
        });
        boolean tracksFrames = tap.seesAllocator() && framesAtStart.isAllocated(Sv39.root(start.satp));
        Trial trial = new Trial(machine.ram(), start.event, start.satp, tracksFrames);
        run(Trial.PROGRAM, Traits.UNKNOWN, Pace.BRISK, trial);
        this.traits = trial.traits();
    }

    /** Frames are followed only from just before the process is made, since a boot is faster unwatched. */
    private Start boot(Supervisor supervisor) {
        Script script = new Script(machine, List.of(Agent.QUIET).iterator());
        runUntil(Event.Phase.READY, script, supervisor);
        tap.watchAllocator();
        tap.countIn(framesAtStart);
        return runUntil(Event.Phase.STARTED, script, supervisor);
    }

    private Start runUntil(Event.Phase phase, Script script, Supervisor supervisor) {
        List<Start> reached = new ArrayList<>();
        listener = (event, satp) -> {
            if (event.phase() == phase) {
                reached.add(new Start(event, satp));
                machine.pause();
            }
        };
        Outcome outcome = Solo.run(tap.monitor(), new Until(script, () -> !reached.isEmpty()), supervisor);
        if (reached.isEmpty()) {
            String why = outcome.ending() instanceof Ending.Finished
                    ? "the shell did not run it"
                    : TextReport.headline(outcome);
            throw new UndecidedException(
                    "this kernel cannot start a program, so there is nothing to fuzz: %s. Its console ends:\n%s"
                            .formatted(why, String.join("\n", Text.lastLines(outcome.console(), 6))));
        }
        return reached.get(0);
    }

    public Run run(Program program, Pace pace) {
        cover(false);
        return run(program, traits, pace, (event, satp) -> {});
    }

    /** Runs a program, and adds what it reaches to {@link #edges}. */
    public Run explore(Program program, Pace pace) {
        cover(true);
        return run(program, traits, pace, (event, satp) -> {});
    }

    /** Each change costs the machine its translated code. */
    private void cover(boolean wanted) {
        if (wanted != isCovering) {
            isCovering = wanted;
            machine.cover(wanted ? coverage : null);
        }
    }

    private Run run(Program program, Traits assumed, Pace pace, Tap.Listener onlooker) {
        snapshot.restore();
        ration.lift();
        long place = PageWalk.of(machine.ram(), start.satp, Agent.programAddress(start.event))
                .physical()
                .orElseThrow();
        machine.ram().writeBytes(place, Agent.encode(program));
        Examination current = new Examination(program, assumed, tap, framesAtStart.copy());
        examination = current;
        listener = (event, satp) -> {
            onlooker.told(event, satp);
            current.accept(event, satp);
            if (current.oracle().isOver()) {
                machine.pause();
            }
        };
        current.accept(start.event, start.satp);
        Optional<Run> run = Optional.empty();
        while (run.isEmpty()) {
            boolean isAsleep = machine.run(SLICE) == Machine.Stop.ASLEEP;
            ration.refuse();
            run = current.poll(pace, assumed.tracksFrames()).or(() -> isAsleep ? current.hung() : Optional.empty());
        }
        return run.get();
    }

    /** All that this rig has explored. It is never cleared, since only code that is covered may run translated. */
    public Edges edges() {
        return Edges.of(coverage, codeBytes);
    }

    public Traits traits() {
        return traits;
    }

    public long bootInstructions() {
        return bootInstructions;
    }
}
