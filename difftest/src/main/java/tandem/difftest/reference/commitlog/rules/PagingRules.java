package tandem.difftest.reference.commitlog.rules;

import java.util.Optional;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.Mistake.Scope;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/** The mistakes in translating an address. */
public final class PagingRules {
    private static final long MARKS = Pte.ACCESSED | Pte.DIRTY;

    private PagingRules() {}

    /** For a load from a page table, if the two values differ only in A and D. */
    public static Optional<Mistake> marks(long location, long theirs, long ours) {
        long differing = theirs ^ ours;
        if ((differing & ~MARKS) != 0 || !Pte.isValid(ours)) {
            return Optional.empty();
        }
        String bits = differing == MARKS ? "A and D were" : differing == Pte.DIRTY ? "D was" : "A was";
        String values = "The PTE at %s has the flags %s, and must have %s. "
                .formatted(Hex.of(location), Pte.flags(theirs), Pte.flags(ours));
        return Optional.of(
                (ours & differing) != 0
                        ? new Mistake(
                                "marks not set",
                                bits + " not set",
                                values + "An access must set A in its page's PTE, and a store D as well, or"
                                        + " else raise a page fault.",
                                Scope.MEMORY)
                        : new Mistake(
                                "marks set",
                                bits + " set without need",
                                values + "Only an access to the page sets A, and only a store sets D.",
                                Scope.MEMORY));
    }

    /** Why an access must raise a page fault, as a noun phrase. The hart is as it was before the access. */
    static String reasonForFault(Hart hart, Memory ram, Trap fault) {
        long satp = hart.csr(Csr.SATP);
        long status = hart.csr(Csr.MSTATUS);
        PageWalk walk = PageWalk.of(ram, satp, fault.tval());
        if (walk.entries().isEmpty()) {
            return "an address whose upper bits are not all equal";
        } else if (walk.entries().stream()
                .anyMatch(entry -> Pte.isValid(entry.pte()) && Pte.hasReservedBits(entry.pte()))) {
            return "a PTE with reserved bits set";
        }
        PageWalk.Entry last = walk.entries().get(walk.entries().size() - 1);
        long pte = last.pte();
        boolean isFetch = fault.isFetchFault();
        boolean borrows = !isFetch && hart.privilege() == Privilege.MACHINE;
        Privilege mode = borrows ? Privilege.of(Status.MPP.get(status)) : hart.privilege();
        if (!Pte.isValid(pte)) {
            return "a PTE without V";
        } else if (!Pte.isLeaf(pte)) {
            return "a PTE of the last level that is no leaf";
        } else if ((pte & (Pte.READ | Pte.WRITE)) == Pte.WRITE) {
            return "a PTE with W and without R";
        } else if (Pte.address(pte) % Paging.span(last.level()) != 0) {
            return "a superpage that is not aligned";
        } else if (mode == Privilege.USER && !Pte.has(pte, Pte.USER)) {
            return "user mode's access to a page without U";
        } else if (mode != Privilege.USER && Pte.has(pte, Pte.USER) && (isFetch || !Status.SUM.isSet(status))) {
            return isFetch
                    ? "a supervisor's fetch from a page with U"
                    : "a supervisor's access to a page with U, without SUM";
        }
        return isFetch
                ? "a fetch from a page without X"
                : fault.is(Cause.STORE_PAGE_FAULT) ? "a store to a page without W" : "a load from a page without R";
    }
}
