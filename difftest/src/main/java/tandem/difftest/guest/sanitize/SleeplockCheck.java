package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.guest.CallStack;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Stateful;

/** Catches processes that each sleep for a lock that the next one holds. A process is known by its kernel stack. */
final class SleeplockCheck implements Stateful {
    /** The functions that take and release one, in MIT's kernels and in the bundled one. */
    private static final List<List<String>> NAMES =
            List.of(List.of("acquiresleep", "releasesleep"), List.of("mutex_lock", "mutex_unlock"));

    private final Accuser accuser;
    private final CallWatch<Request> waits;
    private final Map<Long, Request> holds = new HashMap<>();

    private record Request(long lock, long stackPage, CallStack stack) {}

    private SleeplockCheck(Accuser accuser, Symbols.Symbol take, Symbols.Symbol release) {
        this.accuser = accuser;
        this.waits = new CallWatch<>(accuser, take, this::asking, (hart, request) -> holds.put(request.lock, request));
        accuser.watch(release.address(), hart -> holds.remove(hart.register(Register.A0)));
    }

    /** Empty if the kernel has no functions of those names. */
    static Optional<SleeplockCheck> attach(Accuser accuser) {
        for (List<String> names : NAMES) {
            List<Symbols.Symbol> pair = names.stream()
                    .flatMap(name -> accuser.symbols().named(name).stream())
                    .toList();
            if (pair.size() == 2) {
                SleeplockCheck check = new SleeplockCheck(accuser, pair.get(0), pair.get(1));
                accuser.machine().includeInSnapshots(check);
                return Optional.of(check);
            }
        }
        return Optional.empty();
    }

    Stream<Long> heldBy(Hart hart) {
        long stackPage = Paging.pageOf(hart.register(Register.SP));
        return holds.values().stream()
                .filter(hold -> hold.stackPage == stackPage)
                .map(Request::lock);
    }

    private Request asking(Hart hart) {
        Request request = new Request(
                hart.register(Register.A0),
                Paging.pageOf(hart.register(Register.SP)),
                CallStack.atEntry(hart, accuser.machine().ram()));
        List<Request> chain = new ArrayList<>();
        for (Request next = request; next != null && chain.size() <= 2 * holds.size(); ) {
            Request hold = holds.get(next.lock);
            if (hold == null) {
                break;
            }
            chain.addAll(List.of(next, hold));
            if (hold.stackPage == request.stackPage) {
                report(chain);
                break;
            }
            next = waits.contexts()
                    .filter(wait -> wait.stackPage == hold.stackPage)
                    .findFirst()
                    .orElse(null);
        }
        return request;
    }

    /** The chain has each wait, followed by the hold that it waits for. */
    private void report(List<Request> chain) {
        List<String> clauses = new ArrayList<>();
        List<KernelFault.Stack> stacks = new ArrayList<>();
        int processes = chain.size() / 2;
        for (int i = 0; i < processes; i++) {
            String name = LockNames.ofSleeplock(accuser.locator(), chain.get(2 * i).lock);
            String waiter = "process " + (char) ('A' + i);
            String holder = "process " + (char) ('A' + (i + 1) % processes);
            clauses.add("%s sleeps for %s, which %s"
                    .formatted(waiter, name, processes == 1 ? "it holds itself" : holder + " holds"));
            stacks.add(stack(name + " wanted by " + waiter, chain.get(2 * i)));
            stacks.add(stack(name + " taken by " + holder, chain.get(2 * i + 1)).takingLock());
        }
        accuser.report(KernelFault.Kind.DEADLOCK, String.join("; ", clauses) + ".", stacks);
    }

    private KernelFault.Stack stack(String role, Request request) {
        return new KernelFault.Stack(role, request.stack.named(accuser.locator()));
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
