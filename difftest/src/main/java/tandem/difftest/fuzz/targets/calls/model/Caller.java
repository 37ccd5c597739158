package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.Reply;
import tandem.difftest.fuzz.targets.calls.run.Session;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.UndecidedException;

/** Makes one process's calls, keeps their transcript, and turns whatever goes wrong into a {@link Violation}. */
final class Caller {
    private final Session session;
    private final List<Transcript.Line> lines = new ArrayList<>();

    private Circumstance circumstance = Circumstance.NONE;
    private Optional<Call> blamed = Optional.empty();
    private boolean isBlameFixed;
    private int bytesMade;

    Caller(Session session) {
        this.session = session;
    }

    Session session() {
        return session;
    }

    /** Before each operation. */
    void begin() {
        circumstance = Circumstance.NONE;
        isBlameFixed = false;
    }

    /** Says what is unusual about the rest of this operation. */
    void note(Circumstance unusual) {
        circumstance = unusual;
    }

    /** Has this call, which may be a child's, answer for the rest of this operation. */
    void blame(Call call) {
        blamed = Optional.of(call);
        isBlameFixed = true;
    }

    /** Such as "open("a", O_RDONLY)". */
    String blamedText() {
        return blamed.map(Call::text).orElse("the boot");
    }

    void boot() {
        if (survived(session.boot()) instanceof Reply.Returned) {
            throw new UndecidedException("the agent answered before it was asked");
        }
    }

    /** Ends the process, and waits until init has collected it and all its children. */
    void exit() {
        isBlameFixed = true;
        send(SystemCall.EXIT.with(0), "");
    }

    long resultOf(Call call) {
        return call(call, "").result();
    }

    Reply.Returned call(Call call) {
        return call(call, "");
    }

    Reply.Returned call(Call call, String variable) {
        if (send(call, variable) instanceof Reply.Returned returned) {
            return returned;
        }
        throw violation(Symptom.KILLED, call.name(), "The process was killed in " + call.text() + ".", "", List.of());
    }

    /** For a call in which the process may rightly be killed. The result is then empty, and a new one has started. */
    OptionalLong riskCall(Call call) {
        return send(call, "") instanceof Reply.Returned returned
                ? OptionalLong.of(returned.result())
                : OptionalLong.empty();
    }

    private Reply send(Call call, String variable) {
        blamed = isBlameFixed ? blamed : Optional.of(call);
        Reply reply = session.call(call);
        String outcome = reply instanceof Reply.Returned returned ? "returns " + returned.result() : "does not return";
        lines.add(new Transcript.Line(call, variable, outcome));
        return survived(reply);
    }

    private Reply survived(Reply reply) {
        if (reply instanceof Reply.Panicked panic) {
            String message = panic.message().strip();
            String sentence = "%s made the kernel panic with \"%s\".".formatted(blamedCall(), message);
            throw violation(Symptom.PANIC, Fault.subjectOfPanic(message), sentence, "", panic.stack());
        } else if (reply instanceof Reply.Hung hang) {
            String sentence = blamedCall() + " never ended: a process sleeps or spins for ever.";
            throw violation(
                    Symptom.HANG, circumstance == Circumstance.NONE ? blamedName() : "", sentence, "", hang.stack());
        }
        return reply;
    }

    private String blamedCall() {
        return blamed.map(Call::text).orElse("Booting");
    }

    private String blamedName() {
        return blamed.map(Call::name).orElse("");
    }

    /** For a call that can only succeed. */
    long succeed(Call call) {
        long result = resultOf(call);
        require(result >= 0, Symptom.CALL_FAILED, "should succeed, but returned " + result, "result >= 0");
        return result;
    }

    /** {@code reason} is a clause, such as "the file does not exist". */
    void requireFailure(long result, String reason) {
        if (result >= 0) {
            String sentence = "%s should fail, because %s, but it returned %d.".formatted(blamedText(), reason, result);
            throw violation(Symptom.CALL_SUCCEEDED, blamedName() + ": " + reason, sentence, "result < 0", List.of());
        }
    }

    void requireResult(long result, long wanted) {
        require(
                result == wanted,
                result < 0 ? Symptom.CALL_FAILED : Symptom.WRONG_RESULT,
                "should return %d, but returned %d".formatted(wanted, result),
                "result == " + wanted);
    }

    /** {@code predicate} goes after the call's text, and {@code check} is the same condition in C. */
    void require(boolean holds, Symptom symptom, String predicate, String check) {
        if (!holds) {
            throw violation(symptom, blamedName(), blamedText() + " " + predicate + ".", check, List.of());
        }
    }

    /** For something that is wrong with the disk. Any call that adds a name to a removed directory has the same bug. */
    Violation.Found violationOnDisk(Symptom symptom, String kind, String sentence) {
        String subject = circumstance == Circumstance.REMOVED_DIRECTORY ? "" : kind + " after " + blamedName();
        return violation(
                symptom, subject, "After %s, the disk is wrong. %s".formatted(blamedText(), sentence), "", List.of());
    }

    Violation.Found violation(Symptom symptom, String subject, String summary, String check, List<CodeLocation> stack) {
        return new Violation.Found(new Violation(
                symptom, subject, circumstance, summary, blamedName(), stack, Transcript.of(lines, check), List.of()));
    }

    /** The calls so far. It is put together only if it is needed. */
    Supplier<Transcript> transcript() {
        int count = lines.size();
        return () -> Transcript.of(lines.subList(0, count), "");
    }

    /** What {@code fresh} of calls.h would give next, in this process or in a child that it forks now. */
    byte[] nextFresh(int count) {
        byte[] bytes = new byte[count];
        for (int i = 0; i < count; i++) {
            int made = bytesMade + i;
            bytes[i] = (byte) (made + (made >>> Byte.SIZE) + (made >>> Short.SIZE) * 7);
        }
        return bytes;
    }

    /** The same, for a call that this process is about to make. */
    byte[] takeFresh(int count) {
        byte[] bytes = nextFresh(count);
        bytesMade += count;
        return bytes;
    }

    /** As {@code digest} of calls.h gives it, once these bytes have been read. */
    static long digestOf(byte[] bytes, int from, int to) {
        int hash = 0;
        for (int i = from; i < to; i++) {
            hash = hash * 31 + Byte.toUnsignedInt(bytes[i]) + 1;
        }
        return hash & Integer.MAX_VALUE;
    }

    /** For a read that has returned {@code to - from}. */
    void requireBytes(Reply.Returned reply, byte[] bytes, int from, int to) {
        long digest = digestOf(bytes, from, to);
        require(
                reply.digest() == digest,
                Symptom.WRONG_DATA,
                "gave other bytes than those that were written",
                "last_read(result) == " + digest);
    }
}
