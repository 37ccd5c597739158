package tandem.emulator.hart;

import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;

/** Zicbom and Zicboz. There is no cache, so all but cbo.zero only check that they are allowed. */
public final class CacheBlocks {
    public static final int BYTES = 64;

    // The fields of menvcfg and senvcfg.
    private static final long MAY_INVALIDATE = 3 << 4;
    private static final long MAY_CLEAN = 1 << 6;
    private static final long MAY_ZERO = 1 << 7;

    private final Hart hart;

    CacheBlocks(Hart hart) {
        this.hart = hart;
    }

    void execute(Instruction i) {
        long right = i.op() == Op.CBO_ZERO ? MAY_ZERO : i.op() == Op.CBO_INVAL ? MAY_INVALIDATE : MAY_CLEAN;
        if ((hart.privilege != Privilege.MACHINE && (hart.csr(Csr.MENVCFG) & right) == 0)
                || (hart.privilege == Privilege.USER && (hart.csr(Csr.SENVCFG) & right) == 0)) {
            throw hart.profile.has(Trait.CACHE_BLOCK_LACKS_TVAL)
                    ? hart.exception(Cause.ILLEGAL_INSTRUCTION, 0)
                    : hart.illegal(i);
        }
        long block = hart.x[i.rs1()] & -BYTES;
        if (i.op() == Op.CBO_ZERO) {
            zero(block);
        } else if (!mayLoad(block)) {
            hart.mmu.locate(block, BYTES, Access.STORE);
        }
    }

    /** QEMU stores each byte, which a device or a small PMP rule can tell. The last stands for all in the commit. */
    private void zero(long block) {
        hart.mmu.locate(block, BYTES, Access.STORE);
        int size = hart.mmu.stores.lookup(block, BYTES) == Tlb.MISS ? 1 : Long.BYTES;
        for (int i = 0; i < BYTES - 1; i += size) {
            hart.mmu.store(block + i, size, 0);
        }
        hart.data.store(block + BYTES - 1, 1, 0);
    }

    private boolean mayLoad(long block) {
        try {
            hart.mmu.locate(block, BYTES, Access.LOAD);
            return true;
        } catch (GuestException e) {
            return false;
        }
    }
}
