package tandem.difftest.guest;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.ComparisonSummary;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Goal;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/** Watches a machine without touching it, whoever drives it: its console, its traps, and how the guest ends. */
public final class GuestMonitor {
    private static final int KEPT_CONSOLE_BYTES = 1 << 20;
    private static final int KEPT_TRAPS = 8;
    private static final int CODES = 16;

    private final Machine machine;
    private final Guest guest;
    private final CodeLocator locator;
    private final TailBuffer console = new TailBuffer(KEPT_CONSOLE_BYTES);
    private final PanicWatch panics;
    private final Optional<LinuxPanicWatch> linuxPanics;
    private final FatalTrapWatch fatalTraps;
    private final HangWatch hangs;
    private final ExitWatch exits;
    private final UnsupportedFeatureWatch support;
    private final MissingHardwareWatch hardware;
    private final MissingExtensionWatch extensions;
    private final long[] trapCounts = new long[2 * CODES];
    private final Deque<Seen> recentTraps = new ArrayDeque<>();

    private Supplier<List<String>> remarks = List::of;
    private Optional<Ending> accusation = Optional.empty();
    private boolean isReplaying;

    private record Seen(long index, int hart, Supplier<CodeLocation> place, Trap trap) {}

    public GuestMonitor(Machine machine, Guest guest) {
        this.machine = machine;
        this.guest = guest;
        this.locator = new CodeLocator(machine, guest);
        this.panics = new PanicWatch(machine, locator, console);
        this.fatalTraps = new FatalTrapWatch(locator);
        this.hangs = new HangWatch(machine, console, fatalTraps);
        this.linuxPanics = guest.boot().map(unused -> new LinuxPanicWatch(locator));
        this.exits = new ExitWatch(machine, locator.symbols(), guest.boot().isPresent());
        this.support = new UnsupportedFeatureWatch(locator);
        this.hardware = new MissingHardwareWatch(locator, guest.wanted());
        this.extensions = new MissingExtensionWatch(locator, guest);
        if (guest.boot().isEmpty()) {
            // QEMU's CPU lacks the same for the other guests.
            machine.onTrap(support::trapped);
        }
        machine.uart().onOutput(value -> {
            if (!isReplaying) {
                console.write(value);
            }
        });
        machine.onTrap(this::trapped);
    }

    /** Takes over the console and the counts of a monitor that watched this machine up to now. */
    GuestMonitor after(GuestMonitor earlier) {
        byte[] printed = earlier.console.toString().getBytes(StandardCharsets.UTF_8);
        console.write(printed, 0, printed.length);
        System.arraycopy(earlier.trapCounts, 0, trapCounts, 0, trapCounts.length);
        return this;
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        trapCounts[slot(trap.cause())]++;
        if (recentTraps.size() == KEPT_TRAPS) {
            recentTraps.removeFirst();
        }
        recentTraps.addLast(new Seen(hart.lastTrapIndex(), hart.id(), locator.mark(hart, from, trap.epc()), trap));
    }

    private static int slot(long cause) {
        return (int) (cause & (CODES - 1)) + (cause < 0 ? CODES : 0);
    }

    /**
     * A {@link #guestEnding} or a hang, once there is one. Call it about every million instructions, and when the harts
     * idle.
     */
    public Optional<Ending> poll() {
        return guestEnding().or(() -> hangs.poll().map(reason -> panics.explain(hang(reason))));
    }

    /** Has the five minutes for which a kernel may be silent start again, because the guest waits for a person. */
    public void excuseSilence() {
        hangs.excuseSilence();
    }

    /** Says whether the machine is going through a part of its run again, whose console has been seen already. */
    public void setReplaying(boolean replaying) {
        isReplaying = replaying;
    }

    public boolean isReplaying() {
        return isReplaying;
    }

    /** For a run that goes back in time: a panic is then forgotten by going back to before it. */
    public void includePanicsInSnapshots() {
        machine.includeInSnapshots(panics);
    }

    /** Lets the run go on past the fault that the kernel was caught at. */
    public void dismissAccusation() {
        accusation = Optional.empty();
    }

    /** Ends the run at a fault of the kernel's, unless an earlier one has. */
    public void accuse(KernelFault fault) {
        accusation = accusation.or(() -> Optional.of(new Ending.Sanitized(fault)));
        machine.pause();
    }

    /** It goes before any other ending, which may be its effect. */
    public Optional<Ending> accusation() {
        return accusation;
    }

    /** Has the outcome's notes start with these, as they are by then. */
    public void remark(Supplier<List<String>> notes) {
        remarks = notes;
    }

    /** The guest's own ending, once there is one: a panic, a program's report, or a fault that it was caught at. */
    public Optional<Ending> guestEnding() {
        return accusation
                .or(hardware::poll)
                .or(() -> exits.poll()
                        .map(exit -> linuxPanics.flatMap(LinuxPanicWatch::seen).orElse(exit)))
                .or(() -> linuxPanics.flatMap(LinuxPanicWatch::poll))
                .or(panics::poll);
    }

    /** For a machine that runs alone: the ending, if the guest has used something that the emulator lacks. */
    public Optional<Ending> unsupported() {
        return support.poll();
    }

    /** The divergence, unless its cause is something that the emulator is known to lack. */
    public Ending explain(Ending.Diverged diverged) {
        return support.explain(diverged);
    }

    /** An ending that says where each hart stands. */
    public Ending.Undecided undecided(Ending.Undecided.Kind kind, String reason) {
        return new Ending.Undecided(kind, reason, locator.backtraces());
    }

    public Ending.Undecided outOfTime(RunControl control) {
        return undecided(Ending.Undecided.Kind.TIME_LIMIT, control.timeIsUp());
    }

    private Ending.Undecided hang(String reason) {
        return undecided(Ending.Undecided.Kind.HANG, reason);
    }

    /** For a machine that runs no more instructions: the ending, if that is because every hart waits. */
    public Optional<Ending> standstill() {
        String reason = "the kernel hangs: every hart waits for an interrupt that does not come";
        return guestEnding()
                .or(() -> linuxPanics.flatMap(LinuxPanicWatch::seen))
                .or(() -> machine.harts().stream().allMatch(Hart::isWaiting)
                        ? Optional.of(panics.explain(hang(reason)))
                        : Optional.empty());
    }

    /** The ending, if a hart cannot fetch its trap handler. */
    public Optional<Ending> trapLoop() {
        return fatalTraps.trapLoop().map(this::hang);
    }

    public void report(RunControl control) {
        control.report(machine.clock().instructions(), () -> String.join("", Text.lastLines(consoleEnd(), 1)));
    }

    private String consoleEnd() {
        return console.since(Math.max(0, console.total() - 200));
    }

    public Machine machine() {
        return machine;
    }

    public Guest guest() {
        return guest;
    }

    public CodeLocator locator() {
        return locator;
    }

    public TailBuffer console() {
        return console;
    }

    public List<DivergenceContext.Taken> recentTraps() {
        return recentTraps.stream()
                .map(seen -> new DivergenceContext.Taken(seen.index, seen.hart, seen.place.get(), seen.trap))
                .toList();
    }

    public Outcome outcome(Goal goal, Ending ending, Duration elapsed, Optional<ComparisonSummary> comparison) {
        Map<String, Long> traps = new LinkedHashMap<>();
        for (Cause cause : Cause.values()) {
            traps.put(cause.toString(), trapCounts[slot(cause.value())]);
        }
        List<String> notes = new ArrayList<>(remarks.get());
        if (console.total() > KEPT_CONSOLE_BYTES) {
            notes.add("The console printed " + Text.count(console.total(), "byte") + "; the last MiB is kept.");
        }
        if (ending instanceof Ending.Panicked && accusation.isEmpty()) {
            fatalTraps.accessBeyondRam().ifPresent(notes::add);
        }
        Ending cause = accusation.or(hardware::poll).orElseGet(() -> hardware.explain(extensions.explain(ending)));
        if (cause.isHang() || cause.is(Ending.Undecided.Kind.TIME_LIMIT)) {
            guest.wanted().adviceOnHarts(machine.harts().size()).ifPresent(notes::add);
        }
        boolean mayPass = cause instanceof Ending.Finished || cause instanceof Ending.Panicked;
        return new Outcome(
                cause,
                mayPass ? goal.shortfall(cause) : Optional.empty(),
                machine.clock().instructions(),
                elapsed,
                console.toString(),
                traps,
                comparison,
                List.of(),
                notes);
    }
}
