package tandem.difftest.fuzz.targets.race;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.agent.Agents;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Instruction;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * An emulator that has booted once. It takes a program as far as the gate, and from there runs it by any number of
 * schedules. A runner serves one thread at a time.
 */
final class RaceRunner implements Tracer {
    private final Machine machine;
    private final RaceWatch watch;
    private final Map<Long, AccessLog.Role> roles;
    private final Machine.Snapshot ready;
    private final long programAddress;
    private Machine.Snapshot gate;
    private @Nullable RaceProgram gathered;
    private @Nullable AccessLog log;
    private long[] stops = new long[0];

    RaceRunner(Guest guest, Board board, RunControl control) {
        Guest racing = Racer.install(guest, List.of(new RaceProgram(List.of())));
        this.machine = racing.load(board);
        GuestMonitor monitor = new GuestMonitor(machine, racing);
        List<Long> addresses = new ArrayList<>();
        machine.watch(
                Racer.MARK,
                hart -> Racer.event(hart).filter(event -> addresses.isEmpty()).ifPresent(event -> {
                    addresses.add(hart.physical(event.value()));
                    machine.pause();
                }));
        CommandScript script = new CommandScript(monitor, List.of(Racer.COMMAND).iterator());
        this.programAddress = Agents.runUntil(addresses, monitor, script, control);
        this.watch = new RaceWatch(monitor.locator());
        this.roles = AccessLog.rolesIn(monitor.locator().code());
        machine.watch(Racer.MARK, this::marked);
        this.ready = machine.snapshot();
        this.gate = ready;
    }

    CodeLocator locator() {
        return watch.locator;
    }

    private void marked(Hart hart) {
        Racer.event(hart).ifPresent(event -> {
            watch.told(event, hart);
            if (watch.stage() == RaceWatch.Stage.GATHERED) {
                machine.pause();
            } else {
                machine.allow(watch.director.allowed());
            }
        });
    }

    /** Runs the program that has been gathered. Empty if all went well. */
    Optional<Harm> run(Schedule schedule) {
        return run(schedule, null);
    }

    /** The same run, with what each process did. */
    Traced trace(Schedule schedule) {
        AccessLog accesses = new AccessLog(watch, roles);
        return new Traced(run(schedule, accesses), accesses.entries());
    }

    record Traced(Optional<Harm> harm, List<AccessLog.Entry> entries) {}

    private Optional<Harm> run(Schedule schedule, @Nullable AccessLog accesses) {
        Objects.requireNonNull(gathered, "no program stands at the gate");
        gate.restore();
        watch.begin(schedule);
        log = accesses;
        followStops();
        while (watch.stage() == RaceWatch.Stage.RACING) {
            runLeg();
        }
        machine.trace(null);
        return watch.harm();
    }

    /** Takes a program as far as the gate. False if its processes do not all get there. */
    boolean gather(RaceProgram program) {
        if (!program.equals(gathered)) {
            ready.restore();
            machine.ram().writeBytes(programAddress, Racer.encode(program));
            watch.expect(program);
            while (watch.stage() == RaceWatch.Stage.GATHERING) {
                runLeg();
            }
            gathered = watch.stage() == RaceWatch.Stage.GATHERED ? program : null;
            gate = machine.snapshot();
        }
        return gathered != null;
    }

    /** What kept the last program from the gate, if the kernel did wrong. */
    Optional<Harm> harmBeforeGate() {
        return watch.harm();
    }

    private void runLeg() {
        machine.allow(watch.director.allowed());
        Machine.Stop stop = machine.run(Director.LEG);
        if (stop == Machine.Stop.BUDGET || stop == Machine.Stop.ASLEEP) {
            int allowed = watch.director.allowed();
            Hart hart = Integer.bitCount(allowed) == 1
                    ? machine.harts().get(Integer.numberOfTrailingZeros(allowed))
                    : machine.runningHart();
            watch.director.legEnded(hart, hart.isWaiting());
            machine.clock().skip(stop == Machine.Stop.ASLEEP ? Director.LEG : 0);
            watch.checkProgress();
        }
    }

    private void followStops() {
        stops = watch.director.stops().stream()
                .mapToLong(Long::longValue)
                .sorted()
                .toArray();
        machine.trace(stops.length == 0 && log == null ? null : this);
    }

    @Override
    public boolean skipsBulkLoops() {
        return true;
    }

    @Override
    public void reached(Hart hart, Instruction i) {
        if (!i.loads() && !i.stores()) {
            return;
        }
        if (log != null) {
            log.reached(hart, i);
        }
        if (Arrays.binarySearch(stops, hart.pc()) >= 0 && watch.director.arrived(hart)) {
            if (log != null) {
                log.switched();
            }
            machine.allow(watch.director.allowed());
            followStops();
        }
    }
}
