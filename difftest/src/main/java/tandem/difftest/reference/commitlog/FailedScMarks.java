package tandem.difftest.reference.commitlog;

import java.util.HashSet;
import java.util.Set;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/**
 * An sc that fails may set A and D in its page's PTE, as Spike's does, or may not, as the emulator's. The next load of
 * that PTE, by any hart, settles which.
 */
final class FailedScMarks {
    private static final long MARKS = Pte.ACCESSED | Pte.DIRTY;

    private final Checker checker;

    /** The physical addresses of the PTEs in doubt. */
    private final Set<Long> open = new HashSet<>();

    FailedScMarks(Checker checker) {
        this.checker = checker;
    }

    /** Called before the emulator runs a line's instruction. */
    void before(MemoryPeek peek, CommitLine line, Instruction instruction) {
        Kind kind = instruction.kind();
        if (kind == Kind.STORE_CONDITIONAL) {
            peek.walk(peek.hart().register(instruction.rs1()))
                    .leaf()
                    .filter(leaf -> Pte.has(leaf.pte(), Pte.WRITE) && !Pte.has(leaf.pte(), MARKS))
                    .ifPresent(leaf -> open.add(leaf.location()));
        } else if (!open.isEmpty() && line.rd != 0 && (kind == Kind.LOAD || kind == Kind.LOAD_UNSIGNED)) {
            PageWalk walk = peek.walk(peek.hart().register(instruction.rs1()) + instruction.immediate());
            walk.physical().stream().filter(open::remove).forEach(pte -> settle(peek.ram(), pte, line.result));
        }
    }

    private void settle(Memory ram, long location, long found) {
        long pte = ram.readLong(location);
        if (Pte.has(found, MARKS) && !Pte.has(pte, MARKS)) {
            checker.took(Input.SC_FAILURE);
            ram.write(location, Long.BYTES, pte | MARKS);
        }
    }

    /** A store to the PTE's flags leaves no doubt about them. */
    void after(Commit commit) {
        if (!open.isEmpty() && commit.stores()) {
            open.removeIf(location -> location >= commit.physical && location < commit.physical + commit.size);
        }
    }

    boolean isSettled() {
        return open.isEmpty();
    }
}
