package tandem.difftest.reference.commitlog;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.reference.log.RecordChannel;
import tandem.difftest.trace.PendingSteps;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Op;

/**
 * Lets translated code compare itself with the records as they lie in the buffer. There an instruction's head is a
 * constant, and comparing it takes a few machine instructions. Whatever does not match is left to {@link #next}.
 */
final class RecordSprinter extends RecordReader implements PendingSteps {
    private static final int KEPT_SPRINTS = 16;
    private static final int OPCODE = 0x7f;
    private static final int SYSTEM = Op.CSRRW.match() & OPCODE;

    /** The newest last. */
    private final Deque<Sprint> sprints = new ArrayDeque<>();

    private Clock clock = new Clock();
    private long mode;
    private int omitted;
    private int start;
    private long startPage;
    /** A record that starts before this word is all in the buffer. */
    private int safe;

    @SuppressWarnings("ArrayRecordComponent") // It points into the reader's buffer, and is never compared.
    private record Sprint(long[] words, int start, int end, long page, long firstIndex) {}

    RecordSprinter(String name, RecordChannel channel) {
        super(name, channel);
    }

    /** Passes over as many records as the running hart's translated code matches. */
    void sprint(Follower follower) {
        Hart running = follower.checker().hart();
        if (running.id() == hart) {
            clock = follower.machine().clock();
            mode = RecordFormat.inMode(running.privilege());
            omitted = follower.omissions().alwaysOmitted();
            start = at;
            startPage = page;
            safe = limit - RecordFormat.LONGEST;
            follower.checker().sprint(this);
        }
    }

    @Override
    public boolean entering(long wanted) {
        if (at < safe && words[at] == RecordFormat.place(hart)) {
            page = words[at + 1];
            at += 2;
        }
        return page == wanted;
    }

    /** A CSR instruction is refused, since what it does to interrupts and to later reports has to be seen. */
    @Override
    public boolean computed(long pc, int bits, int rd, long result) {
        if ((bits & OPCODE) != SYSTEM && matches(RecordFormat.retire(pc, bits, rd, false, 0), rd, result)) {
            at += rd == 0 ? 1 : 2;
            return true;
        }
        return false;
    }

    @Override
    public boolean loaded(long pc, int bits, int rd, long result, int size, long address, long physical, long value) {
        int last = at + (rd == 0 ? 1 : 2);
        if (matches(RecordFormat.retire(pc, bits, rd, true, 0), rd, result) && words[last] == address) {
            at = last + 1;
            return true;
        }
        return (omitted & Commit.LOADS) != 0 && computed(pc, bits, rd, result);
    }

    @Override
    public boolean stored(long pc, int bits, int size, long address, long physical, long value) {
        if (matches(RecordFormat.retire(pc, bits, 0, false, size), 0, 0)
                && words[at + 1] == address
                && words[at + 2] == value) {
            at += 3;
            return true;
        }
        return (omitted & Commit.STORES) != 0 && computed(pc, bits, 0, 0);
    }

    private boolean matches(long head, int rd, long result) {
        return at < safe && words[at] == (head | mode) && (rd == 0 || words[at + 1] == result);
    }

    @Override
    public @Nullable Commit passed(long passed) {
        if (passed > 0) {
            count += passed;
            sprints.addLast(new Sprint(words, start, at, startPage, clock.instructions() - passed));
            if (sprints.size() > KEPT_SPRINTS) {
                sprints.removeFirst();
            }
        }
        return null;
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // The two buffers are told apart by identity.
    void reusing(long[] buffer) {
        sprints.removeIf(sprint -> sprint.words == buffer);
    }

    @Override
    public void tell(TraceSink sink) {
        Step step = new Step();
        step.known = Step.BITS | Step.RESULT;
        if (at > start && !sprints.isEmpty()) {
            reread(sprints.getLast(), (commit, index) -> {
                step.commit.copyFrom(commit);
                sink.step(step);
            });
        }
    }

    @Override
    public void recall(ObjLongConsumer<Commit> sink) {
        sprints.forEach(sprint -> reread(sprint, sink));
    }

    private static void reread(Sprint sprint, ObjLongConsumer<Commit> sink) {
        CommitLine line = new CommitLine();
        Commit commit = new Commit();
        long page = sprint.page;
        long index = sprint.firstIndex;
        for (int at = sprint.start; at < sprint.end; at += RecordFormat.length(sprint.words[at])) {
            if (RecordFormat.type(sprint.words[at]) == RecordFormat.PLACE) {
                page = sprint.words[at + 1];
                continue;
            }
            RecordFormat.readRetire(sprint.words, at, page, line);
            commit.pc = line.pc;
            commit.bits = line.bits;
            commit.rd = line.rd;
            commit.result = line.result;
            sink.accept(commit, index++);
        }
    }
}
