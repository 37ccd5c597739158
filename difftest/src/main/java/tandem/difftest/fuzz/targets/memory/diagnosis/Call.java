package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;

/** One run of a kernel function, or of a trap's handler. */
final class Call {
    final @Nullable Call caller;

    /** The call instruction, or the one at which the trap was taken. */
    final long site;

    final long returnAddress;
    final long sp;
    final @Nullable Trap trap;
    final List<Step> steps = new ArrayList<>();

    /** The function's address. For a trap, the number of the system call, or else the cause negated. */
    long entry;

    long result;
    boolean hasReturned;

    /** Whether the caller read the result, or returned it as its own. */
    boolean isRead;

    boolean isPassedOn;

    /** Whether it, or a callee, stored outside the kernel's variables and stacks. */
    boolean writesPages;

    /** A branch and the way that it went, or a call. */
    record Step(long pc, boolean isTaken, @Nullable Call callee) {}

    Call(@Nullable Call caller, long site, long returnAddress, long sp, @Nullable Trap trap) {
        this.caller = caller;
        this.site = site;
        this.returnAddress = returnAddress;
        this.sp = sp;
        this.trap = trap;
    }

    boolean isResultUsed() {
        return isRead || (isPassedOn && caller != null && caller.isResultUsed());
    }

    /** Pointers differ from run to run, and mean the same. */
    boolean endsLike(Call other) {
        boolean areBothPointers = result >= Board.RAM && other.result >= Board.RAM;
        return hasReturned == other.hasReturned && (!hasReturned || result == other.result || areBothPointers);
    }

    Stream<Call> withCallees() {
        return Stream.concat(
                Stream.of(this),
                steps.stream().map(Step::callee).filter(Objects::nonNull).flatMap(Call::withCallees));
    }

    boolean isFault() {
        return trap != null && entry < 0;
    }

    boolean isSystemCall(long number) {
        return trap != null && entry == number;
    }

    /** The calls that led here, from the one that made this call outwards. */
    Stream<Long> callSites() {
        return Stream.iterate(
                        this,
                        call -> call.caller != null && call.trap == null,
                        call -> Objects.requireNonNull(call.caller))
                .map(call -> call.site);
    }

    /** How many steps it and its callees took. */
    long weight() {
        return withCallees().mapToLong(call -> call.steps.size()).sum();
    }
}
