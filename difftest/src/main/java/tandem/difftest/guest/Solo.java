package tandem.difftest.guest;

import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.emulator.machine.Machine;

/** Runs a guest on the emulator alone. */
public final class Solo {
    private static final long SLICE = 1 << 20;
    private static final long SLICE_WHILE_TYPING = 1 << 14;

    private Solo() {}

    /** Runs until the typist is done, the kernel panics or hangs, or time is up. */
    public static Outcome run(Monitor monitor, Typist typist, Supervisor supervisor) {
        supervisor.engine().ifPresent(monitor.machine()::use);
        Optional<Ending> ending = Optional.empty();
        while (ending.isEmpty()) {
            ending = advance(monitor, typist, supervisor);
        }
        return monitor.outcome(ending.get(), supervisor.elapsed(), Optional.empty());
    }

    private static Optional<Ending> advance(Monitor monitor, Typist typist, Supervisor supervisor) {
        Machine machine = monitor.machine();
        if (typist.isDone()) {
            return Optional.of(new Ending.Finished());
        } else if (supervisor.isOutOfTime()) {
            return Optional.of(monitor.undecided(supervisor.timeIsUp()));
        }
        OptionalInt key = machine.uart().canReceive() ? typist.nextKey() : OptionalInt.empty();
        key.ifPresent(machine.uart()::receive);
        Machine.Stop stop = machine.run(key.isPresent() ? SLICE_WHILE_TYPING : SLICE);
        monitor.report(supervisor);
        if (monitor.unsupported().isPresent()) {
            return monitor.unsupported();
        } else if (typist.mayTypeLater()) {
            return monitor.farewell();
        }
        return stop == Machine.Stop.ASLEEP && key.isEmpty() ? monitor.standstill() : monitor.poll();
    }
}
