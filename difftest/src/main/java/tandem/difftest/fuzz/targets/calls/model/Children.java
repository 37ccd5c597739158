package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.Reply;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;

/** The children of the process that have not been collected, and how each should end. */
final class Children {
    static final int KILLED = -1;
    /** In ticks. No run lasts that long. */
    static final Call SLEEP_FOR_EVER = SystemCall.SLEEP.with(1_000_000);

    private final Caller caller;
    private final List<Child> all = new ArrayList<>();
    private int forks;

    /**
     * The exit statuses that a child may have. A child's status is the result of its last call, or -1 if it is killed.
     *
     * @param predicate such as "should return 5", for that call
     * @param check the same in C
     */
    record Status(IntPredicate allows, String predicate, String check) {
        static final Status ANY = new Status(status -> true, "", "");
        static final Status FAILURE = new Status(status -> status < 0, "should fail", "status < 0");

        static Status of(long wanted) {
            return new Status(status -> status == wanted, "should give " + wanted, "status == " + wanted);
        }

        static Status below(long limit) {
            return new Status(status -> status < limit, "should give less than " + limit, "status < " + limit);
        }

        Status orFailure() {
            return new Status(allows.or(status -> status == KILLED), predicate + " or -1", check + " || status == -1");
        }
    }

    /** One child. It has no status while it is blocked for good. */
    static final class Child {
        private final Argument pid;
        private final Call last;
        private Optional<Status> status;

        private Child(Argument pid, Call last, Optional<Status> status) {
            this.pid = pid;
            this.last = last;
            this.status = status;
        }
    }

    Children(Caller caller) {
        this.caller = caller;
    }

    boolean isEmpty() {
        return all.isEmpty();
    }

    Optional<Child> pick(int which) {
        return all.isEmpty() ? Optional.empty() : Optional.of(all.get(which % all.size()));
    }

    Child fork(Status status, List<Call> calls) {
        return require(tryFork(Optional.of(status), calls));
    }

    /** For a child that ends only when it is killed. */
    Child forkBlocked(Call... calls) {
        return require(tryFork(Optional.empty(), List.of(calls)));
    }

    private Child require(Optional<Child> child) {
        caller.require(child.isPresent(), Symptom.CALL_FAILED, "should succeed, but returned -1", "result > 0");
        return child.orElseThrow();
    }

    Optional<Child> tryFork(Optional<Status> status, List<Call> calls) {
        String variable = "pid[" + forks++ + "]";
        long pid = caller.call(Call.fork(calls), variable).result();
        caller.require(
                all.stream().noneMatch(other -> other.pid.value() == pid),
                Symptom.WRONG_RESULT,
                "gave the pid of another child",
                "");
        Optional<Child> child = Optional.of(
                        new Child(Argument.named(pid, variable), calls.get(calls.size() - 1), status))
                .filter(unused -> pid > 0);
        child.ifPresent(all::add);
        return child;
    }

    /** One that was going to end anyway may have done so already. */
    void kill(Child child) {
        long result = caller.resultOf(SystemCall.KILL.with(child.pid));
        if (child.status.isEmpty()) {
            caller.requireResult(result, 0);
        }
        child.status = Optional.of(child.status.map(Status::orFailure).orElse(Status.of(KILLED)));
    }

    /** Calls {@code wait}, unless that would rightly block for ever. */
    void awaitOne() {
        if (!all.isEmpty() && all.stream().allMatch(child -> child.status.isEmpty())) {
            return;
        }
        Reply.Returned reply = caller.call(SystemCall.WAIT.with(Argument.BUFFER));
        if (all.isEmpty()) {
            caller.requireFailure(reply.result(), "the process has no children");
            return;
        }
        Optional<Child> ended = all.stream()
                .filter(child -> child.pid.value() == reply.result() && child.status.isPresent())
                .findFirst();
        caller.require(
                ended.isPresent(),
                Symptom.WRONG_RESULT,
                "should return a child that has ended, but returned " + reply.result(),
                "result > 0");
        Child child = ended.orElseThrow();
        Status status = child.status.orElseThrow();
        all.remove(child);
        if (!status.allows.test(reply.integer(0))) {
            caller.blame(child.last);
            String predicate =
                    "%s, but the child that called it exited with %d".formatted(status.predicate, reply.integer(0));
            caller.require(false, Symptom.WRONG_RESULT, predicate, status.check);
        }
    }

    /** For a child that is going to end. */
    void collect(Child child) {
        while (all.contains(child)) {
            awaitOne();
        }
    }

    /** Forks a child for these calls, of which the last answers for whatever goes wrong, and collects it. */
    void run(Status status, List<Call> calls) {
        caller.blame(calls.get(calls.size() - 1));
        collect(fork(status, calls));
    }

    /** Kills those that are blocked, and collects all. */
    void collectAll() {
        all.stream().filter(child -> child.status.isEmpty()).forEach(this::kill);
        while (!all.isEmpty()) {
            awaitOne();
        }
    }
}
