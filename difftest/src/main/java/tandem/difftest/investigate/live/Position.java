package tandem.difftest.investigate.live;

import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/**
 * Counts a live run's attempts to run an instruction. A fetch that faults is one too, although the clock does not count
 * it, since a debugger can stop before it and after it.
 */
final class Position implements Stateful {
    private final Machine machine;
    private long failedFetches;

    Position(Machine machine) {
        this.machine = machine;
        machine.includeInSnapshots(this);
        machine.onTrap((hart, from, trap) -> {
            if (isFailedFetch(trap)) {
                failedFetches++;
                // The index at which the machine is to stop has moved.
                machine.pause();
            }
        });
    }

    static boolean isFailedFetch(Trap trap) {
        return trap.is(Cause.FETCH_PAGE_FAULT) || trap.is(Cause.FETCH_ACCESS_FAULT);
    }

    long now() {
        return of(machine.clock().instructions());
    }

    /** The position of an instruction since which no fetch has failed. */
    long of(long index) {
        return index + failedFetches;
    }

    /** The index of the instruction at a position, if no fetch fails until then. */
    long indexAt(long position) {
        return position - failedFetches;
    }

    @Override
    public Runnable save() {
        long saved = failedFetches;
        return () -> failedFetches = saved;
    }
}
