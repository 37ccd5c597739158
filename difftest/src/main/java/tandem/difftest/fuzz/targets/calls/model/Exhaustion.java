package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.Reply;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;

/** Uses something of the kernel's up. The call that needs it must fail cleanly, and work again once there is room. */
final class Exhaustion {
    /** A kernel that has room for more is left there. */
    private static final int MOST = 130;

    private static final int MOST_ALLOCATIONS = 24;
    private static final int OPENS_IN_A_PROCESS = 10;
    private static final Call NEW_PIPE = SystemCall.PIPE.with(Argument.BUFFER);

    private final Caller caller;
    private final Children children;
    private final Descriptors descriptors;

    Exhaustion(Caller caller, Children children, Descriptors descriptors) {
        this.caller = caller;
        this.children = children;
        this.descriptors = descriptors;
    }

    void ofDescriptors() {
        caller.note(Circumstance.FULL_TABLE);
        Call open = SystemCall.OPEN.with(OddCalls.FILE, FileCalls.flagsOf(0));
        long first = caller.succeed(OddCalls.CREATE_FILE);
        Deque<Long> taken = takeUpTo(MOST, SystemCall.DUP.with(first));
        if (!taken.isEmpty() && taken.size() < MOST) {
            caller.requireFailure(caller.resultOf(open), "no descriptor is free");
            caller.requireFailure(caller.resultOf(NEW_PIPE), "no descriptor is free");
            caller.succeed(SystemCall.CLOSE.with(taken.getLast()));
            caller.requireFailure(caller.resultOf(NEW_PIPE), "only one descriptor is free");
            caller.requireResult(caller.resultOf(open), taken.getLast());
        }
        taken.add(first);
        closeAll(taken);
        caller.succeed(SystemCall.UNLINK.with(OddCalls.FILE));
    }

    private Deque<Long> takeUpTo(int most, Call call) {
        return LongStream.generate(() -> caller.resultOf(call))
                .limit(most)
                .takeWhile(result -> result >= 0)
                .boxed()
                .collect(Collectors.toCollection(ArrayDeque::new));
    }

    private void closeAll(Deque<Long> taken) {
        taken.forEach(descriptor -> caller.succeed(SystemCall.CLOSE.with(descriptor)));
    }

    void ofOpenFiles() {
        twice("open files", this::fillWithOpenFiles, () -> {});
    }

    private int fillWithOpenFiles() {
        int total = 0;
        for (boolean isFull = false; !isFull && total < MOST; ) {
            Deque<Long> taken = takeUpTo(OPENS_IN_A_PROCESS, SystemCall.OPEN.with(Argument.SELF, FileCalls.flagsOf(0)));
            total += taken.size();
            isFull = taken.size() < OPENS_IN_A_PROCESS;
            if (isFull) {
                makePipeInOneSlot(taken);
            } else {
                children.forkBlocked(Children.SLEEP_FOR_EVER);
            }
            closeAll(taken);
        }
        return total;
    }

    /** A pipe needs two open files, so the kernel has to give the first back. */
    private void makePipeInOneSlot(Deque<Long> taken) {
        if (!taken.isEmpty()) {
            caller.succeed(SystemCall.CLOSE.with(taken.removeLast()));
            Reply.Returned reply = caller.call(NEW_PIPE);
            if (reply.result() == 0) {
                taken.addAll(List.of((long) reply.integer(0), (long) reply.integer(1)));
            }
        }
    }

    void ofProcesses() {
        twice("processes", this::fillWithProcesses, () -> {});
    }

    private int fillWithProcesses() {
        int total = 0;
        while (total < MOST
                && children.tryFork(Optional.empty(), List.of(Children.SLEEP_FOR_EVER))
                        .isPresent()) {
            total++;
        }
        return total;
    }

    /** A fork or a pipe that gets no memory must give back the places that it has taken in the kernel's tables. */
    void ofMemory(boolean inFork) {
        if (inFork) {
            twice("processes", this::fillWithProcesses, () -> {
                if (failEachAllocation(Call.fork(SystemCall.EXIT.with(0)))) {
                    caller.call(SystemCall.WAIT.with(0));
                }
            });
        } else {
            twice("open files", this::fillWithOpenFiles, () -> {
                if (failEachAllocation(NEW_PIPE)) {
                    caller.succeed(SystemCall.CLOSE.with(descriptors.free(0)));
                    caller.succeed(SystemCall.CLOSE.with(descriptors.free(1)));
                }
            });
        }
    }

    /**
     * Makes the call with its first kalloc failing, then its second, and so on. True once it has succeeded. The failure
     * may hit a page fault instead, and kill the process, whose successor then goes on.
     */
    private boolean failEachAllocation(Call call) {
        caller.note(Circumstance.NO_MEMORY);
        for (int number = 1; number <= MOST_ALLOCATIONS; number++) {
            boolean isArmed = caller.riskCall(Call.failKalloc(number)).isPresent();
            boolean hasSucceeded = isArmed && caller.riskCall(call).orElse(-1) >= 0;
            boolean isAlive = caller.riskCall(Call.failKalloc(0)).isPresent();
            if (hasSucceeded) {
                return isAlive;
            }
        }
        return false;
    }

    private void twice(String things, IntSupplier fill, Runnable between) {
        caller.note(Circumstance.FULL_TABLE);
        children.collectAll();
        int first = fill.getAsInt();
        children.collectAll();
        between.run();
        int second = fill.getAsInt();
        if (second < first) {
            String sentence =
                    "There was room for %d %s. Once those had all been given back, there was room for only %d."
                            .formatted(first, things, second);
            throw caller.violation(Symptom.CALL_FAILED, things, sentence, "", List.of());
        }
        children.collectAll();
    }
}
