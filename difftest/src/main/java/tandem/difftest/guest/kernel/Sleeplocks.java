package tandem.difftest.guest.kernel;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/** Which process holds, and which waits for, each lock that is slept for. A process is known by its kernel stack. */
public final class Sleeplocks implements Stateful {
    private final Memory ram;
    private final Optional<CallWatch<Request>> waits;
    private final Map<Long, Request> holds = new HashMap<>();
    private final List<Consumer<Request>> listeners = new ArrayList<>();

    /** A call that asks for a lock. */
    public record Request(long lock, long stackPage, CallStack stack) {}

    Sleeplocks(WatchedKernel kernel) {
        this.ram = kernel.machine().ram();
        Optional<KernelDescription.SleeplockFunctions> functions =
                kernel.description().sleeplockFunctions();
        this.waits = functions.map(both -> new CallWatch<>(
                kernel, both.take(), this::asking, (hart, request) -> holds.put(request.lock, request)));
        functions.ifPresent(
                both -> kernel.watch(both.release().address(), hart -> holds.remove(hart.register(Register.A0))));
        kernel.machine().includeInSnapshots(this);
    }

    /** Tells the listener of each request, before it counts as waiting. */
    public void onRequest(Consumer<Request> listener) {
        listeners.add(listener);
    }

    private Request asking(Hart hart) {
        Request request = new Request(hart.register(Register.A0), stackPageOf(hart), CallStack.atEntry(hart, ram));
        listeners.forEach(listener -> listener.accept(request));
        return request;
    }

    private static long stackPageOf(Hart hart) {
        return Paging.pageOf(hart.register(Register.SP));
    }

    /** The request by which this lock is held. */
    public Optional<Request> holdOn(long lock) {
        return Optional.ofNullable(holds.get(lock));
    }

    /** What the process that made this request is waiting for now. */
    public Optional<Request> awaitedBy(Request hold) {
        return waits.stream()
                .flatMap(CallWatch::contexts)
                .filter(wait -> wait.stackPage == hold.stackPage)
                .findFirst();
    }

    /** The locks of the process that the hart runs. */
    public Stream<Long> heldBy(Hart hart) {
        long stackPage = stackPageOf(hart);
        return holds.values().stream()
                .filter(hold -> hold.stackPage == stackPage)
                .map(Request::lock);
    }

    @Override
    public Runnable save() {
        Map<Long, Request> saved = Map.copyOf(holds);
        return () -> {
            holds.clear();
            holds.putAll(saved);
        };
    }
}
