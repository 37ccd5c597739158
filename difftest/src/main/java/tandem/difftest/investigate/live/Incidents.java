package tandem.difftest.investigate.live;

import java.util.HashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.IdleTime;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Stateful;

/** Finds the incidents of a live run, and keeps each once, however often the run goes through it. */
final class Incidents implements Stateful {
    private static final long NONE = -1;

    private final GuestMonitor monitor;
    private final Position position;
    private final Function<Ending, Outcome> describer;
    private final Consumer<Incident> listener;
    private final NavigableMap<Long, Incident> known = new TreeMap<>();

    /** The address spaces of the processes that wait in a read of their standard input. */
    private final Set<Long> readers = new HashSet<>();

    private long panicPosition = NONE;
    private int panicHart;

    Incidents(
            GuestMonitor monitor, Position position, Function<Ending, Outcome> describer, Consumer<Incident> listener) {
        this.monitor = monitor;
        this.position = position;
        this.describer = describer;
        this.listener = listener;
        monitor.includePanicsInSnapshots();
        monitor.machine().includeInSnapshots(this);
        monitor.machine().onTrap(this::trapped);
        monitor.locator().kernel().onPanic(hart -> {
            if (panicPosition == NONE) {
                panicPosition = position.now();
                panicHart = hart.id();
            }
        });
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        if (IdleTime.isReadOfInput(hart, trap)) {
            readers.add(hart.csr(Csr.SATP));
        } else if (from == Privilege.USER) {
            readers.remove(hart.csr(Csr.SATP));
        }
    }

    /** Looks at a machine that has just paused. One that may get a key from a person does not hang by waiting. */
    void poll(Machine.Stop stop, boolean mayGetKey) {
        if (!monitor.isReplaying()) {
            boolean waitsForKey = mayGetKey && !readers.isEmpty();
            if (waitsForKey) {
                monitor.excuseSilence();
            }
            monitor.unsupported()
                    .or(stop == Machine.Stop.ASLEEP && !waitsForKey ? monitor::standstill : monitor::poll)
                    .ifPresent(this::note);
        }
        monitor.dismissAccusation();
    }

    /** A panic or a hang lasts, and is noted only the first time. */
    void note(Ending ending) {
        boolean isPanic = ending instanceof Ending.Panicked;
        if ((isPanic && hasPanicked()) || (ending.isHang() && has(Ending::isHang)) || end().isPresent()) {
            return;
        }
        long at = position.now();
        int hart = monitor.machine().runningHart().id();
        if (ending instanceof Ending.Sanitized report) {
            at = position.of(report.fault().index());
        } else if (isPanic && panicPosition != NONE) {
            at = panicPosition;
            hart = panicHart;
        }
        Incident incident = new Incident(at, hart, describer.apply(ending));
        known.put(at, incident);
        listener.accept(incident);
    }

    boolean hasPanicked() {
        return has(ending -> ending instanceof Ending.Panicked);
    }

    private boolean has(Predicate<Ending> kind) {
        return !known.isEmpty() && known.values().stream().map(Incident::ending).anyMatch(kind);
    }

    Optional<Incident> firstAfter(long start) {
        return Optional.ofNullable(known.higherEntry(start)).map(Map.Entry::getValue);
    }

    Optional<Incident> end() {
        return Optional.ofNullable(known.lastEntry()).map(Map.Entry::getValue).filter(Incident::isFinal);
    }

    /** Forgets those of a future that will not come. The one at which the run stands has been told of, and stays. */
    void dropFuture() {
        known.tailMap(position.now(), false).clear();
        known.values().removeIf(Incident::isFinal);
    }

    @Override
    public Runnable save() {
        long savedPosition = panicPosition;
        int savedHart = panicHart;
        return () -> {
            panicPosition = savedPosition;
            panicHart = savedHart;
        };
    }
}
