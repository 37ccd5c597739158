package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.kernel.Sleeplocks;
import tandem.difftest.guest.kernel.Sleeplocks.Request;
import tandem.difftest.trace.verdict.KernelFault;

/** Catches processes that each sleep for a lock that the next one holds. */
final class SleeplockCheck {
    private final CheckContext context;
    private final Sleeplocks locks;

    private SleeplockCheck(CheckContext context) {
        this.context = context;
        this.locks = context.kernel().sleeplocks();
    }

    /** Gives a sentence if the check is off. */
    static Optional<String> attach(CheckContext context) {
        if (context.kernel().description().sleeplockFunctions().isEmpty()) {
            return Optional.of("The kernel lacks the symbols acquiresleep and releasesleep,"
                    + " so the sanitizer does not check sleep locks.");
        }
        SleeplockCheck check = new SleeplockCheck(context);
        check.locks.onRequest(check::seekCycle);
        return Optional.empty();
    }

    private void seekCycle(Request request) {
        List<Request> chain = new ArrayList<>();
        Optional<Request> wait = Optional.of(request);
        while (wait.isPresent()) {
            Request hold = locks.holdOn(wait.get().lock()).orElse(null);
            if (hold == null || chain.contains(hold)) {
                return;
            }
            chain.addAll(List.of(wait.get(), hold));
            if (hold.stackPage() == request.stackPage()) {
                report(chain);
                return;
            }
            wait = locks.awaitedBy(hold);
        }
    }

    /** The chain has each wait, followed by the hold that it waits for. */
    private void report(List<Request> chain) {
        List<String> clauses = new ArrayList<>();
        List<KernelFault.Stack> stacks = new ArrayList<>();
        int processes = chain.size() / 2;
        for (int i = 0; i < processes; i++) {
            String name =
                    LockNames.ofSleeplock(context.locator(), chain.get(2 * i).lock());
            String waiter = "process " + (char) ('A' + i);
            String holder = "process " + (char) ('A' + (i + 1) % processes);
            clauses.add("%s sleeps for %s, which %s"
                    .formatted(waiter, name, processes == 1 ? "it holds itself" : holder + " holds"));
            stacks.add(stack(name + " wanted by " + waiter, chain.get(2 * i)));
            stacks.add(stack(name + " taken by " + holder, chain.get(2 * i + 1)).takingLock());
        }
        context.report(KernelFault.Kind.DEADLOCK, String.join("; ", clauses) + ".", stacks);
    }

    private KernelFault.Stack stack(String role, Request request) {
        return new KernelFault.Stack(role, context.locator().named(request.stack()));
    }
}
