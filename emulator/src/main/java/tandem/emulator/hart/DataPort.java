package tandem.emulator.hart;

import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Cause;

/** Where an instruction's loads and stores leave the hart, and are noted in its {@link Commit} while it steps. */
final class DataPort {
    private final Hart hart;
    private final Mmu mmu;
    private final Commit commit;
    boolean logging;

    DataPort(Hart hart, Mmu mmu, Commit commit) {
        this.hart = hart;
        this.mmu = mmu;
        this.commit = commit;
    }

    long load(long address, int size) {
        if (logging && (address & (size - 1)) != 0) {
            hart.mayRaise(Choices.Kind.MISALIGNED_ACCESS, Cause.LOAD_MISALIGNED, address);
        }
        long value = mmu.load(address, size);
        if (logging) {
            note(Commit.LOADS, address, size);
            commit.loaded = value;
        }
        return value;
    }

    void store(long address, int size, long value) {
        if (logging) {
            storeLogged(address, size, value);
        } else {
            mmu.store(address, size, value);
        }
    }

    private void storeLogged(long address, int size, long value) {
        if ((address & (size - 1)) != 0) {
            hart.mayRaise(Choices.Kind.MISALIGNED_ACCESS, Cause.STORE_MISALIGNED, address);
        }
        mmu.store(address, size, value);
        note(Commit.STORES, address, size);
        commit.stored = Alu.truncate(value, size);
        // The fault waits for a store that succeeds, and for RAM, where writing twice does no harm.
        if (hart.ram.contains(commit.physical, size) && hart.fault.strikes(Fault.Kind.STORE, hart.clock.instructions)) {
            commit.stored ^= 1;
            mmu.store(address, size, commit.stored);
        }
    }

    private void note(int access, long address, int size) {
        commit.access |= access;
        commit.size = size;
        commit.address = address;
        commit.physical = mmu.lastPhysical;
    }
}
