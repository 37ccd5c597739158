package tandem.emulator.hart;

import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.memory.Memory;

/** What an {@link Accelerator} may do with a hart. Nothing here traps, or changes a page table. */
public final class Port {
    /** In place of an offset into RAM: the interpreter must make this access. */
    public static final int REFUSED = -1;

    /** The bits of sstatus whose change needs nothing else to follow. */
    private static final long INERT_STATUS = Status.maskOf(Status.SIE, Status.SPIE, Status.SPP);

    private static final int UNTOLD_SPINS = 64;

    public final long[] x;
    public final Memory ram;
    public final byte[] data;
    public final Tlb loads;
    public final Tlb stores;
    public long pc;

    /** Whether the hart came to this pc by a jump backwards. */
    public boolean hasLooped;

    /** How many visits to this pc the present one stands for. */
    public int visits = 1;

    /** Whether only loops that fill or copy may run, and all else is left to the interpreter. */
    public boolean isTraced;

    /** If there is one, it must be told of every instruction. */
    public Accelerator.@Nullable Observer observer;

    /** If there is one, the interpreter runs everything and tells it, until it has seen enough or the hart traps. */
    public Accelerator.@Nullable Student student;

    private int spins;
    private final Hart hart;
    private final CsrFile csrs;
    private final Tlb fetches;

    Port(Hart hart) {
        this.hart = hart;
        this.csrs = hart.csrs;
        this.x = hart.x;
        this.ram = hart.ram;
        this.data = ram.array();
        this.fetches = hart.mmu.fetches;
        this.loads = hart.mmu.loads;
        this.stores = hart.mmu.stores;
    }

    public Privilege privilege() {
        return hart.privilege;
    }

    /** Where in {@link #data} this page of code lies. */
    public int fetchable(long page) {
        return locate(fetches, page, 1, Access.FETCH);
    }

    /** Where in {@link #data} that many bytes of one page lie, if they may be loaded. */
    public int loadable(long address, int span) {
        return locate(loads, address, span, Access.LOAD);
    }

    /** The same, if they may be both loaded and stored to. */
    public int storable(long address, int span) {
        return locate(stores, address, span, Access.STORE);
    }

    private int locate(Tlb tlb, long address, int span, Access access) {
        return Tlb.holds(tlb.entries, tlb.context, address, span)
                ? Tlb.offset(tlb.entries, address)
                : refill(address, span, access);
    }

    private int refill(long address, int span, Access access) {
        long physical = hart.mmu.lookAhead(address, span, access);
        return physical == Tlb.MISS ? REFUSED : ram.offset(physical);
    }

    public long physical(int offset) {
        return ram.base() + offset;
    }

    /** For a swap that is about to find this value. A tracer of locks must see each success, and some failures. */
    public boolean mayTryLock(long found) {
        return hart.lockTracer == null || (found != 0 && ++spins % UNTOLD_SPINS != 0);
    }

    public long supervisorStatus() {
        return csrs.supervisorStatus();
    }

    /** Writes sstatus, unless that would do more than change it, as by letting an interrupt in. */
    public boolean setSupervisorStatus(long value) {
        long changed = value ^ csrs.supervisorStatus();
        boolean mayInterrupt = Status.SIE.isSet(value) && (csrs.pending() & csrs.held(Csr.MIE)) != 0;
        if ((changed & ~INERT_STATUS) != 0 || mayInterrupt) {
            return false;
        }
        csrs.hold(Csr.MSTATUS, csrs.held(Csr.MSTATUS) ^ changed);
        return true;
    }
}
