package tandem.difftest.guest;

import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.machine.Machine;

/** Runs a guest on the emulator alone. */
public final class EmulatorRun {
    private static final long SLICE = 1 << 20;
    private static final long SLICE_WHILE_TYPING = 1 << 14;

    private EmulatorRun() {}

    /** Runs until the input is done, the kernel panics or hangs, or time is up. */
    public static Outcome run(GuestMonitor monitor, ConsoleInput input, RunControl control) {
        control.engine().ifPresent(monitor.machine()::use);
        Optional<Ending> ending = Optional.empty();
        while (ending.isEmpty()) {
            ending = advance(monitor, input, control);
        }
        return monitor.outcome(input, ending.get(), control.elapsed(), Optional.empty());
    }

    private static Optional<Ending> advance(GuestMonitor monitor, ConsoleInput input, RunControl control) {
        Machine machine = monitor.machine();
        if (input.isDone()) {
            return Optional.of(new Ending.Finished());
        } else if (control.isOutOfTime()) {
            return Optional.of(monitor.outOfTime(control));
        }
        OptionalInt key = machine.uart().canReceive() ? input.nextKey() : OptionalInt.empty();
        key.ifPresent(machine.uart()::receive);
        Machine.Stop stop = machine.run(key.isPresent() ? SLICE_WHILE_TYPING : SLICE);
        monitor.report(control);
        if (monitor.unsupported().isPresent()) {
            return monitor.unsupported();
        } else if (input.mayTypeLater()) {
            return monitor.guestEnding();
        }
        return stop == Machine.Stop.ASLEEP && key.isEmpty() ? monitor.standstill() : monitor.poll();
    }
}
