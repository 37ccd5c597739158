package tandem.difftest.fuzz.targets.calls.run;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.agent.RefusedAllocation;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.kernel.Allocator;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * A kernel on the emulator. It boots once, as far as its first look at the disk's registers. Each session goes on from
 * there with a disk of its own, so a reboot after a crash costs little. It serves one thread at a time.
 */
public final class EmulatedKernel implements Session {
    /** In the time of so many instructions, which is ten ticks, a call must return or use the disk. */
    private static final long PATIENCE = 32_000_000;

    /** This counts only instructions that run. MIT's kernels of 2020 may wait for a tick after each use of the disk. */
    private static final long LONGEST_CALL = 8 * PATIENCE;

    private static final long SLICE = 1 << 20;
    private static final int SAMPLES = 60;

    private final Machine machine;
    private final CodeLocator locator;
    private final Allocator allocator;
    private final Machine.Snapshot beforeDisk;
    private final Optional<Disturbance> disturbance;
    private final List<Write> writes = new ArrayList<>();

    private final RefusedAllocation refusal = new RefusedAllocation();

    private boolean hasSeenDisk;
    private long untilFailure;
    private @Nullable Reply reply;
    private long requestAddress;
    private Leak leak = new Leak(0, List.of());
    private long spent;
    private @Nullable Consumer<List<CodeLocation>> writeListener;

    /** With several harts, its sessions follow a {@linkplain #schedule schedule}. */
    public EmulatedKernel(CallAgent agent, Board board, RunControl control) {
        this.machine = agent.guest().load(board);
        GuestMonitor monitor = new GuestMonitor(machine, agent.guest());
        this.locator = monitor.locator();
        runUntilDisk(monitor, control);
        this.allocator = locator.kernel().allocator();
        this.disturbance = board.harts() > 1 ? Optional.of(new Disturbance(machine)) : Optional.empty();
        locator.kernel()
                .onPanic(hart -> answer(new Reply.Panicked(locator.kernel().panicMessage(hart), stackOf(hart))));
        machine.watch(CallAgent.MARK, this::marked);
        allocator.listen(new Allocator.Listener() {
            @Override
            public void asked(Hart hart) {
                if (--untilFailure == 0) {
                    refusal.begin(hart);
                    machine.pause();
                }
            }
        });
        machine.disk().onWrite(sectors -> {
            ByteBuffer bytes = sectors.in(machine.disk().image());
            writes.add(new Write(
                    sectors.first(),
                    ByteBuffer.allocate(bytes.remaining()).put(bytes).flip()));
            if (writeListener != null) {
                writeListener.accept(stackOf(machine.runningHart()));
            }
        });
        this.beforeDisk = machine.snapshot();
    }

    private void runUntilDisk(GuestMonitor monitor, RunControl control) {
        machine.bus().watchReads(Board.VIRTIO, Board.VIRTIO_SIZE, () -> {
            if (!hasSeenDisk) {
                hasSeenDisk = true;
                machine.pause();
            }
        });
        Outcome outcome = EmulatorRun.run(monitor, ConsoleInput.silentUntil(() -> hasSeenDisk), control);
        if (!hasSeenDisk) {
            throw new UndecidedException(
                    "this kernel does not get as far as its disk, so there is nothing to fuzz: " + outcome.headline());
        }
    }

    public CodeLocator locator() {
        return locator;
    }

    /** The instructions of all sessions so far. */
    public long spent() {
        return spent;
    }

    /** From the next session on, this seed chooses when harts switch and when interrupts come. */
    public void schedule(long seed) {
        disturbance.ifPresent(each -> each.choose(seed));
    }

    /** Tells the tracer of each instruction. Null stops that. */
    public void trace(@Nullable Tracer tracer) {
        disturbance.ifPresentOrElse(each -> each.alsoTell(tracer), () -> machine.trace(tracer));
    }

    /** Tells the listener of the kernel's stack at each write to the disk. Null stops that. */
    public void onWrite(@Nullable Consumer<List<CodeLocation>> listener) {
        writeListener = listener;
    }

    /** A {@link Source} of sessions. */
    public Session open(List<Write> changes) {
        beforeDisk.restore();
        disturbance.ifPresent(Disturbance::stop);
        changes.forEach(change -> machine.disk().deliver(change.sector(), change.bytes()));
        writes.clear();
        untilFailure = 0;
        return this;
    }

    @Override
    public Reply boot() {
        Reply first = run();
        disturbance.ifPresent(Disturbance::start);
        return first;
    }

    @Override
    public Reply call(Call call) {
        machine.ram().writeBytes(requestAddress, call.encode());
        return run();
    }

    private Reply run() {
        reply = null;
        long accesses = machine.virtio().accesses();
        for (long total = 0, silent = 0; reply == null; ) {
            long slice = disturbance.map(Disturbance::nextSlice).orElse(SLICE);
            long before = machine.clock().instructions();
            Machine.Stop stop = machine.run(slice);
            refusal.finish();
            long ran = machine.clock().instructions() - before;
            spent += ran;
            total += ran;
            silent = accesses != machine.virtio().accesses() ? 0 : silent + (stop == Machine.Stop.PAUSED ? ran : slice);
            accesses = machine.virtio().accesses();
            if (reply == null && (silent > PATIENCE * machine.harts().size() || total > LONGEST_CALL)) {
                return new Reply.Hung(stackOfLoop());
            }
        }
        return reply;
    }

    /** The frames that stay the same while the kernel runs on. The innermost of them has the loop. */
    private List<CodeLocation> stackOfLoop() {
        untilFailure = 0;
        List<CodeLocation> stack = stackOfSpinner();
        for (int sample = 1; sample <= SAMPLES && !stack.isEmpty(); sample++) {
            machine.run((long) sample * sample);
            Set<String> running =
                    stackOfSpinner().stream().map(CodeLocation::function).collect(Collectors.toSet());
            stack = stack.stream()
                    .dropWhile(frame -> !running.isEmpty() && !running.contains(frame.function()))
                    .toList();
        }
        return stack;
    }

    /** That of a process which runs in the kernel. An idle hart says nothing about one that sleeps. */
    private List<CodeLocation> stackOfSpinner() {
        return machine.harts().stream()
                .map(locator::backtrace)
                .filter(trace -> trace.frames().stream().anyMatch(frame -> frame.privilege() == Privilege.USER))
                .filter(trace -> trace.privilege() != Privilege.USER)
                .map(EmulatedKernel::placesOf)
                .findFirst()
                .orElse(List.of());
    }

    private List<CodeLocation> stackOf(Hart hart) {
        return placesOf(locator.backtrace(hart));
    }

    private static List<CodeLocation> placesOf(Backtrace backtrace) {
        return backtrace.inKernel().frames().stream()
                .map(Backtrace.Frame::place)
                .toList();
    }

    private void marked(Hart hart) {
        if (hart.privilege() == Privilege.USER && hart.register(Register.A0) == CallAgent.FAILURE_SIGNATURE) {
            untilFailure = hart.register(Register.A1);
        }
        if (hart.privilege() != Privilege.USER || hart.register(Register.A0) != CallAgent.SIGNATURE) {
            return;
        }
        List<Long> told = IntStream.rangeClosed(Register.A1, Register.A7)
                .mapToObj(hart::register)
                .toList();
        if (told.get(0) == CallAgent.Phase.IDLE.ordinal()) {
            leak = leakOf(hart);
            return;
        }
        requestAddress = hart.physical(told.get(1));
        if (machine.ram().contains(requestAddress, 1)) {
            answer(
                    told.get(0) == CallAgent.Phase.STARTED.ordinal()
                            ? new Reply.Started()
                            : new Reply.Returned(told.get(2), told.get(3), told.subList(4, told.size())));
        }
    }

    /** Copy-on-write gives init new frames, and those are no leak. */
    private Leak leakOf(Hart init) {
        Set<Long> lost = allocator.takeLostBy(init);
        return new Leak(
                lost.size(),
                lost.stream()
                        .flatMap(frame -> allocator.allocationOf(frame).stream())
                        .findFirst()
                        .map(stack -> placesOf(locator.named(stack)))
                        .orElse(List.of()));
    }

    private void answer(Reply answer) {
        reply = reply instanceof Reply.Panicked ? reply : answer;
        machine.pause();
    }

    @Override
    public ByteBuffer disk() {
        return machine.disk().image();
    }

    @Override
    public List<Write> writes() {
        return writes;
    }

    @Override
    public Leak leak() {
        return leak;
    }

    @Override
    public void close() {
        // The next session restores the machine.
    }
}
