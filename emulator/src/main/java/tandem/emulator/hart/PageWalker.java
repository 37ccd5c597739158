package tandem.emulator.hart;

import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Status;
import tandem.emulator.memory.Memory;

/** Translation as the hardware does it: with every check, and setting A and D in the leaf. */
final class PageWalker {
    private final Hart hart;
    private final Memory ram;

    PageWalker(Hart hart, Memory ram) {
        this.hart = hart;
        this.ram = ram;
    }

    /** The physical address, or a {@link GuestException}. Unless it {@code mayMark}, a clear A or D bit is one too. */
    long translate(long address, Access access, Privilege privilege, boolean mayMark) {
        long satp = hart.csrs.held(Csr.SATP);
        if (privilege == Privilege.MACHINE || !Paging.isEnabled(satp)) {
            return address;
        }
        long table = Paging.root(satp);
        int top = Paging.topLevel(satp);
        for (int level = Paging.isCanonical(address, top) ? top : -1; level >= 0; level--) {
            long location = table + 8L * Paging.index(address, level);
            if (!hart.csrs.pmp.allows(location, 8, Access.LOAD, Privilege.SUPERVISOR)
                    || (!ram.contains(location, 8) && hart.profile.has(Trait.TABLE_OUTSIDE_RAM_IS_ACCESS_FAULT))) {
                throw hart.exception(access.accessFault, address);
            }
            // QEMU makes a table outside RAM a page fault, where the specification has an access fault.
            long pte = ram.contains(location, 8) ? ram.read(location, 8) : 0;
            if (!isWellFormed(pte)) {
                break;
            }
            if (hart.oldTables != null) {
                hart.oldTables.walked(table);
            }
            if (Pte.isLeaf(pte)) {
                long offsetMask = Paging.span(level) - 1;
                if ((Pte.address(pte) & offsetMask) != 0 || !permits(pte, access, privilege)) {
                    break;
                }
                markUsed(location, pte, access, address, mayMark);
                if (!hart.walkCheck.accepts(address, location, pte, access == Access.STORE, mayMark) && !mayMark) {
                    break;
                }
                long physical = Pte.wideAddress(pte) | (address & offsetMask);
                tell(address, access, location, Paging.pageOf(physical), mayMark);
                return physical;
            }
            table = Pte.wideAddress(pte);
        }
        tell(address, access, MemoryWatcher.NO_LEAF, 0, mayMark);
        throw hart.exception(access.pageFault, address);
    }

    /** Whether a TLB may serve the access from this leaf, with no walk. */
    boolean serves(long pte, Access access, Privilege privilege) {
        return isWellFormed(pte) && permits(pte, access, privilege) && Pte.has(pte, marksOf(access));
    }

    private static long marksOf(Access access) {
        return access == Access.STORE ? Pte.ACCESSED | Pte.DIRTY : Pte.ACCESSED;
    }

    private void tell(long address, Access access, long location, long frame, boolean isUsed) {
        if (hart.watcher != null) {
            hart.watcher.walked(hart, address, access, location, frame, isUsed);
        }
    }

    private boolean isWellFormed(long pte) {
        boolean isLax = hart.profile.has(Trait.PTE_RESERVED_BITS_ARE_UNCHECKED);
        if (!Pte.isValid(pte) || (Pte.hasReservedBits(pte) && !isLax)) {
            return false;
        }
        return Pte.isLeaf(pte)
                ? Pte.has(pte, Pte.READ) || !Pte.has(pte, Pte.WRITE)
                : isLax || (pte & (Pte.USER | Pte.ACCESSED | Pte.DIRTY)) == 0;
    }

    private boolean permits(long pte, Access access, Privilege privilege) {
        long status = hart.csrs.held(Csr.MSTATUS);
        boolean reachable = Pte.has(pte, Pte.USER)
                ? privilege == Privilege.USER || (access != Access.FETCH && Status.SUM.isSet(status))
                : privilege == Privilege.SUPERVISOR;
        boolean readsCode = access == Access.LOAD && Status.MXR.isSet(status) && Pte.has(pte, Pte.EXECUTE);
        return reachable && (Pte.has(pte, access.permission) || readsCode);
    }

    private void markUsed(long location, long pte, Access access, long address, boolean mayMark) {
        long marks = marksOf(access);
        if (Pte.has(pte, marks)) {
            return;
        }
        if (!mayMark || !hart.csrs.updatesAccessedAndDirty()) {
            throw hart.exception(access.pageFault, address);
        }
        hart.mayRaise(Choices.Kind.UNMARKED_PAGE, access.pageFault, address);
        if (hart.profile.has(Trait.PMP_GUARDS_PTE_UPDATES)
                && !hart.csrs.pmp.allows(location, 8, Access.STORE, Privilege.SUPERVISOR)) {
            throw hart.exception(access.accessFault, address);
        }
        if (!hart.fault.skipsUpdate(location, hart.clock.instructions)) {
            ram.write(location, 8, pte | marks);
        }
    }
}
