package tandem.emulator.hart;

import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Pte;

/** The three uses of an address, each with the permission that it needs and the faults that it raises. */
public enum Access {
    FETCH(Pte.EXECUTE, Cause.FETCH_PAGE_FAULT, Cause.FETCH_ACCESS_FAULT),
    LOAD(Pte.READ, Cause.LOAD_PAGE_FAULT, Cause.LOAD_ACCESS_FAULT),
    STORE(Pte.WRITE, Cause.STORE_PAGE_FAULT, Cause.STORE_ACCESS_FAULT);

    final long permission;
    final Cause pageFault;
    final Cause accessFault;

    Access(long permission, Cause pageFault, Cause accessFault) {
        this.permission = permission;
        this.pageFault = pageFault;
        this.accessFault = accessFault;
    }

    /** The bit of a PTE that allows it. */
    public long permission() {
        return permission;
    }
}
