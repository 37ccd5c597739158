package tandem.difftest.fuzz.targets.race;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.kernel.WatchedKernel;
import tandem.difftest.guest.sanitize.Sanitizer;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;

/** Judges the racer's runs on one machine, whoever drives it, and keeps its director informed. */
final class RaceWatch {
    /** In the time of so many instructions, which is ten ticks, a process must get on to its next operation. */
    private static final long PATIENCE = 30_000_000;

    final CodeLocator locator;
    final RacingProcesses racers;
    final WatchedKernel kernel;
    final Director director;

    private final Machine machine;
    private RaceProgram program = new RaceProgram(List.of());
    private Optional<Harm> harm = Optional.empty();
    private Stage stage = Stage.BOOTING;
    private long lastEventNanos;

    enum Stage {
        BOOTING,
        GATHERING,
        /** Every process stands at the gate, and the director waits for a schedule. */
        GATHERED,
        RACING,
        OVER
    }

    RaceWatch(CodeLocator locator) {
        this.locator = locator;
        this.machine = locator.machine();
        this.racers = new RacingProcesses(locator);
        this.kernel = locator.kernel();
        Sanitizer.attach(
                locator,
                fault -> harmed(
                        Harm.of(fault.kind().toString(), "The sanitizer reports: " + fault.summary(), fault.stacks())));
        this.director = new Director(racers, kernel.spinlocks(), machine.harts().size());
        kernel.onPanic(hart -> harmed(Harm.ofPanic(kernel.panicMessage(hart), locator.backtrace(hart))));
    }

    Stage stage() {
        return stage;
    }

    Optional<Harm> harm() {
        return harm;
    }

    /** For a machine that stands where the racer is ready to begin this program. */
    void expect(RaceProgram next) {
        program = next;
        racers.clear();
        director.release();
        enter(Stage.GATHERING);
    }

    /** For a machine on which the processes stand at the gate. */
    void begin(Schedule schedule) {
        director.begin(schedule);
        enter(Stage.RACING);
    }

    private void enter(Stage next) {
        stage = next;
        harm = Optional.empty();
        lastEventNanos = machine.clock().nanos();
    }

    void told(Racer.Event event, Hart hart) {
        lastEventNanos = machine.clock().nanos();
        int process = event.process();
        switch (event.phase()) {
            case READY -> kernel.allocator().takeUnreturned();
            case GATE -> {
                racers.enrol(process, hart);
                if (director.park(hart) == program.processes().size()) {
                    stage = Stage.GATHERED;
                }
            }
            case BEGAN -> racers.began(process, (int) event.value());
            case FAILED -> harmed(Harm.of(Harm.WRONG_DATA, failure(process, hart), List.of()));
            case ENDED -> ended(hart);
        }
    }

    private String failure(int process, Hart hart) {
        return racers.on(hart) == process && process < program.processes().size()
                ? "Process %d got a wrong result, data or exit status as it went to %s."
                        .formatted(process, program.phrase(process, racers.operationOf(process)))
                : "A process was killed, or found wrong data in its heap.";
    }

    private void ended(Hart hart) {
        Set<Long> lost = kernel.allocator().takeLostBy(hart);
        if (!lost.isEmpty()) {
            harmed(Harm.of(
                    Harm.LEAK,
                    Text.count(lost.size(), "page") + " never came back once the processes had ended.",
                    lost.stream()
                            .flatMap(frame -> kernel.allocator().allocationOf(frame).stream())
                            .limit(1)
                            .map(stack -> new KernelFault.Stack("allocated", locator.named(stack)))
                            .toList()));
        }
        finish();
    }

    /** Call it now and then. */
    void checkProgress() {
        if (stage != Stage.BOOTING && (machine.clock().nanos() - lastEventNanos) >> Clock.SHIFT > PATIENCE) {
            hung();
        }
    }

    /** Before the gate the director holds harts still, so a lack of progress there is not held against the kernel. */
    void hung() {
        if (stage == Stage.GATHERING) {
            finish();
        }
        harmed(Harm.of(Harm.HANG, "The processes never came to their end: one sleeps or spins for ever.", List.of()));
    }

    private void harmed(Harm seen) {
        if (stage != Stage.OVER && stage != Stage.BOOTING) {
            harm = Optional.of(seen);
            finish();
        }
    }

    private void finish() {
        stage = Stage.OVER;
        director.release();
        machine.pause();
    }
}
