package tandem.difftest.fuzz.targets.calls.model;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.Reply;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Paging;

/** The operations on processes and pipes. Each has a result that holds in any order of events. */
final class ProcessCalls {
    private static final Call NEW_PIPE = SystemCall.PIPE.with(Argument.BUFFER);
    private static final List<Integer> STATUSES = List.of(0, 1, 255, 256, -2, Integer.MAX_VALUE);
    /** xv6 takes 31 arguments, or 32. */
    private static final List<Integer> ARGUMENT_COUNTS = List.of(1, 2, 10, 31, 0, 32, 33, 100);

    private static final int SURE_ARGUMENTS = 31;
    private static final int SURE_ARGUMENT_BYTES = 2048;
    private static final int ARGUMENT_OVERHEAD = 24;
    private static final List<Integer> READ_SIZES = List.of(100, 511, 512, 513, Argument.BUFFER_BYTES);

    private final Caller caller;
    private final CallTraits traits;
    private final Children children;
    private final Descriptors descriptors;

    ProcessCalls(Caller caller, CallTraits traits, Children children, Descriptors descriptors) {
        this.caller = caller;
        this.traits = traits;
        this.children = children;
        this.descriptors = descriptors;
    }

    void perform(CallOperation operation) {
        int which = operation.which();
        int number = operation.number();
        Exhaustion exhaustion = new Exhaustion(caller, children, descriptors);
        switch (operation.kind()) {
            case FORK_EXITING ->
                children.fork(
                        Children.Status.of(pick(STATUSES, which)),
                        List.of(SystemCall.EXIT.with(pick(STATUSES, which))));
            case FORK_BLOCKED -> forkBlocked(which);
            case FORK_ORPHANING ->
                children.fork(
                        Children.Status.of(0),
                        List.of(
                                Call.fork(SystemCall.SLEEP.with(which % 2)).repeated(1 + number % 3),
                                SystemCall.EXIT.with(0)));
            case KILL -> children.pick(which).ifPresent(children::kill);
            case WAIT -> children.awaitOne();
            case SLEEP -> sleep(1 + which % 2);
            case KILL_SPINNER -> killSpinner(which % 2);
            case EXEC ->
                exec(pick(ARGUMENT_COUNTS, which), number % 4 == 0 ? number % (Paging.PAGE_SIZE + 100) : number % 40);
            case EXEC_MALFORMED -> execMalformed(pick(List.of(MalformedElf.values()), which));
            case STREAM -> stream(Math.min(number, Argument.BUFFER_BYTES), pick(READ_SIZES, which));
            case BREAK_PIPE -> breakPipe(which % 3, number % 2);
            case ODD_CALL -> callOddly(new OddCalls(traits, descriptors, number).pick(which));
            case TOGETHER -> new Workloads(caller, children, descriptors).run(which, 2 + number % 2);
            case RUN_OUT_OF_DESCRIPTORS -> exhaustion.ofDescriptors();
            case RUN_OUT_OF_FILES -> exhaustion.ofOpenFiles();
            case RUN_OUT_OF_PROCESSES -> exhaustion.ofProcesses();
            case RUN_OUT_OF_MEMORY -> exhaustion.ofMemory(which % 2 == 0);
            default -> throw new IllegalArgumentException(operation.kind() + " is no operation on processes");
        }
    }

    private static <T> T pick(List<T> choices, int which) {
        return choices.get(which % choices.size());
    }

    /** It sleeps, reads an empty pipe, writes to a full one, or waits for a child that ends only after it has. */
    private void forkBlocked(int which) {
        int reader = descriptors.free(0);
        int writer = descriptors.free(1);
        Call read = SystemCall.READ.with(reader, Argument.BUFFER, 1);
        switch (which % 4) {
            case 0 -> children.forkBlocked(Children.SLEEP_FOR_EVER);
            case 1 -> children.forkBlocked(NEW_PIPE, read);
            case 2 ->
                children.forkBlocked(
                        NEW_PIPE,
                        SystemCall.WRITE
                                .with(writer, Argument.BUFFER, Argument.BUFFER_BYTES)
                                .repeated(16),
                        Children.SLEEP_FOR_EVER);
            default ->
                children.forkBlocked(NEW_PIPE, Call.fork(SystemCall.CLOSE.with(writer), read), SystemCall.WAIT.with(0));
        }
    }

    private void sleep(int ticks) {
        long start = caller.call(SystemCall.UPTIME.with(), "start").result();
        caller.blame(SystemCall.SLEEP.with(ticks));
        caller.succeed(SystemCall.SLEEP.with(ticks));
        long passed = caller.resultOf(SystemCall.UPTIME.with()) - start;
        caller.require(
                passed >= ticks,
                Symptom.WRONG_RESULT,
                "returned after " + Text.count(passed, "tick"),
                "result - start >= " + ticks);
    }

    /** Only a timer interrupt can take the hart from it. */
    private void killSpinner(int ticks) {
        Children.Child child = children.forkBlocked(Call.SPIN);
        caller.succeed(SystemCall.SLEEP.with(ticks));
        children.kill(child);
        children.collect(child);
    }

    private void exec(int count, int length) {
        Children.Status arrived = Children.Status.of(count << 20 | count * length);
        boolean fits =
                count > 0 && count <= SURE_ARGUMENTS && count * (length + ARGUMENT_OVERHEAD) <= SURE_ARGUMENT_BYTES;
        children.run(
                fits ? arrived : arrived.orFailure(),
                List.of(SystemCall.EXEC.with(Argument.SELF, Argument.arguments(count, length))));
    }

    private void execMalformed(MalformedElf elf) {
        String file = elf.file();
        Argument bytes = new Argument(
                Argument.Kind.BYTES,
                0,
                file,
                "/* " + elf.name().toLowerCase(Locale.ROOT).replace('_', ' ') + " */ "
                        + Argument.of(file).text());
        caller.note(Circumstance.MALFORMED_PROGRAM);
        children.run(
                elf.status(),
                List.of(
                        OddCalls.CREATE_FILE,
                        SystemCall.WRITE.with(descriptors.free(0), bytes, file.length()),
                        SystemCall.EXEC.with(OddCalls.FILE, Argument.arguments(1, 1))));
        caller.succeed(SystemCall.UNLINK.with(OddCalls.FILE));
    }

    private void callOddly(OddCalls.Odd odd) {
        boolean isBadBuffer = odd.circumstance() == Circumstance.BAD_ADDRESS
                && Stream.of(SystemCall.READ, SystemCall.WRITE)
                        .anyMatch(odd.calls().get(odd.calls().size() - 1)::is);
        caller.note(isBadBuffer ? traits.ofBadBuffer() : odd.circumstance());
        children.run(odd.status(), odd.calls());
        if (odd.calls().stream().anyMatch(call -> call.arguments().contains(Argument.SELF))) {
            // A call that fails must not leave the file or its blocks locked.
            children.run(
                    Children.Status.of(1),
                    List.of(OddCalls.openSelf(), SystemCall.READ.with(descriptors.free(0), Argument.BUFFER, 1)));
        }
        if (odd.calls().stream().anyMatch(call -> call.arguments().contains(Argument.of(OddCalls.FILE)))) {
            caller.call(SystemCall.UNLINK.with(OddCalls.FILE));
        }
    }

    private void makePipe() {
        Reply.Returned reply = caller.call(NEW_PIPE);
        caller.requireResult(reply.result(), 0);
        boolean areLowest = reply.integer(0) == descriptors.free(0) && reply.integer(1) == descriptors.free(1);
        caller.require(
                areLowest,
                Symptom.WRONG_DATA,
                "should give the two lowest free descriptors",
                "*(int *)buffer == " + descriptors.free(0));
    }

    /** A child writes so many bytes to a pipe, and this process reads them in pieces, and then the end of the file. */
    private void stream(int count, int piece) {
        int reader = descriptors.free(0);
        int writer = descriptors.free(1);
        makePipe();
        byte[] bytes = caller.nextFresh(count);
        Children.Child child = children.fork(
                Children.Status.of(count), List.of(SystemCall.WRITE.with(writer, Argument.fresh(count), count)));
        caller.succeed(SystemCall.CLOSE.with(writer));
        Call read = SystemCall.READ.with(reader, Argument.BUFFER, piece);
        for (int done = 0; done < count; ) {
            Reply.Returned reply = caller.call(read);
            int most = Math.min(piece, count - done);
            caller.require(
                    reply.result() > 0 && reply.result() <= most,
                    Symptom.WRONG_RESULT,
                    "should return 1 to %d, but returned %d".formatted(most, reply.result()),
                    "result > 0 && result <= " + most);
            caller.requireBytes(reply, bytes, done, done + (int) reply.result());
            done += (int) reply.result();
        }
        caller.requireResult(caller.resultOf(read), 0);
        caller.succeed(SystemCall.CLOSE.with(reader));
        children.collect(child);
    }

    /** Closes the other end of a pipe before a child writes, while it waits to write, or while it waits to read. */
    private void breakPipe(int way, int ticks) {
        int reader = descriptors.free(0);
        int writer = descriptors.free(1);
        Call closeReader = SystemCall.CLOSE.with(reader);
        Call closeWriter = SystemCall.CLOSE.with(writer);
        if (way == 0) {
            caller.note(Circumstance.NO_READER);
            children.run(
                    Children.Status.FAILURE,
                    List.of(NEW_PIPE, closeReader, SystemCall.WRITE.with(writer, Argument.BUFFER, 1)));
            return;
        }
        makePipe();
        Call use = way == 1
                ? SystemCall.WRITE
                        .with(writer, Argument.BUFFER, Argument.BUFFER_BYTES)
                        .repeated(16)
                : SystemCall.READ.with(reader, Argument.BUFFER, 1);
        caller.blame(use);
        Children.Child child = way == 1
                ? children.fork(
                        Children.Status.below(Argument.BUFFER_BYTES), List.of(closeReader, use, use.repeated(1)))
                : children.fork(Children.Status.of(0), List.of(closeWriter, use));
        caller.succeed(SystemCall.SLEEP.with(ticks));
        caller.succeed(closeReader);
        caller.succeed(closeWriter);
        children.collect(child);
    }
}
