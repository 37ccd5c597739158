package tandem.emulator.hart;

import tandem.emulator.isa.Csr;
import tandem.emulator.memory.Stateful;

/**
 * A hart's counters. A cycle is an instruction of any hart. The event counters hold what they are given and count
 * nothing.
 */
final class Counters implements Stateful {
    private static final int COUNT = 32;
    private static final int CYCLE = 0;
    private static final int INSTRET = 2;

    private final Clock clock;

    /** A counter that is stopped is its base. One that runs is its base plus what it counts. */
    private final long[] bases = new long[COUNT];

    private final long[] events = new long[COUNT];
    private long inhibited;

    /** The instructions that the clock has counted and this hart has not retired. */
    long unretired;

    Counters(Clock clock) {
        this.clock = clock;
    }

    /** The CSR with this number, which {@link Csr#isCounting} says is here. */
    long read(Csr csr, int number) {
        int index = number % COUNT;
        return csr == Csr.TIME
                ? clock.mtime().now()
                : csr == Csr.MHPMEVENT ? events[index] : bases[index] + counted(index);
    }

    void write(Csr csr, int number, long value) {
        int index = number % COUNT;
        if (csr == Csr.MHPMEVENT) {
            events[index] = value;
        } else {
            // The instruction that writes a counter does not count.
            bases[index] = value - counted(index) - (runs(index) ? 1 : 0);
        }
    }

    void inhibit(long set) {
        long cycles = bases[CYCLE] + counted(CYCLE);
        long retired = bases[INSTRET] + counted(INSTRET);
        inhibited = set;
        bases[CYCLE] = cycles - counted(CYCLE);
        bases[INSTRET] = retired - counted(INSTRET);
    }

    private boolean runs(int index) {
        return (index == CYCLE || index == INSTRET) && ((inhibited >>> index) & 1) == 0;
    }

    private long counted(int index) {
        return !runs(index) ? 0 : index == CYCLE ? clock.instructions : clock.instructions - unretired;
    }

    @Override
    public Runnable save() {
        long[] savedBases = bases.clone();
        long[] savedEvents = events.clone();
        long savedInhibited = inhibited;
        long savedUnretired = unretired;
        return () -> {
            System.arraycopy(savedBases, 0, bases, 0, COUNT);
            System.arraycopy(savedEvents, 0, events, 0, COUNT);
            inhibited = savedInhibited;
            unretired = savedUnretired;
        };
    }
}
