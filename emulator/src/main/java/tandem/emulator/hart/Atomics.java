package tandem.emulator.hart;

import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Instruction;
import tandem.emulator.memory.Stateful;

/**
 * The A extension. As in QEMU, an sc compares memory with the value that its lr saw, and writes back what it finds if
 * they differ. A machine that runs alone also drops the reservation when another hart gets a turn.
 */
final class Atomics implements Stateful {
    private static final long NOTHING = -1;
    private static final long FAILED = 1;

    private final Hart hart;
    private final DataPort data;
    private long reservedAddress = NOTHING;
    private long reservedValue;

    Atomics(Hart hart, DataPort data) {
        this.hart = hart;
        this.data = data;
    }

    void dropReservation() {
        reservedAddress = NOTHING;
    }

    /** The value for rd. */
    long execute(Instruction i, long address, long operand) {
        if (hart.lockTracer != null && i.takesLock()) {
            hart.lockTracer.reached(hart, i);
        }
        if (hart.profile.has(Trait.ATOMICS_AS_SPECIFIED)) {
            requireAligned(address, i.size(), i.kind() == Kind.LOAD_RESERVED);
            if (i.kind() == Kind.STORE_CONDITIONAL) {
                return storeIfReserved(address, i.size(), operand);
            } else if (i.kind() == Kind.LOAD_RESERVED) {
                reservedAddress = reservable(address, i.size(), Access.LOAD);
                return loadAligned(address, i.size());
            }
            hart.mmu.probeStore(address, i.size());
        }
        if (i.kind() == Kind.LOAD_RESERVED) {
            reservedValue = loadAligned(address, i.size());
            reservedAddress = address;
            return reservedValue;
        }
        if (i.kind() == Kind.STORE_CONDITIONAL) {
            return storeConditional(address, i.size(), operand);
        }
        long old = loadForAmo(address, i.size());
        data.store(address, i.size(), i.function().applyAsLong(old, Alu.signExtend(operand, i.size())));
        return old;
    }

    private void requireAligned(long address, int size, boolean onlyLoads) {
        if (address % size != 0) {
            Access access = onlyLoads ? Access.LOAD : Access.STORE;
            hart.mayRaise(Choices.Kind.MISALIGNED_ATOMIC, access.accessFault, address);
            throw hart.exception(onlyLoads ? Cause.LOAD_MISALIGNED : Cause.STORE_MISALIGNED, address);
        }
    }

    /** The specification's sc. Whoever steps the harts drops a reservation that another hart's store breaks. */
    private long storeIfReserved(long address, int size, long value) {
        boolean succeeds = isReserved(address) && hart.inputs.take(Inputs.Kind.SC_FAILURE, 0) == 0;
        if (succeeds) {
            data.store(address, size, value);
        } else if (hart.choices.raises(Choices.Kind.FAILING_SC, Cause.STORE_PAGE_FAULT)) {
            reservable(address, size, Access.STORE);
        }
        dropReservation();
        return succeeds ? 0 : FAILED;
    }

    /** Whether the address leads to the reserved bytes, by whichever mapping. */
    private boolean isReserved(long address) {
        return reservedAddress != NOTHING && hart.mmu.walk(address) == reservedAddress;
    }

    /** The physical address, which must be in RAM. */
    private long reservable(long address, int size, Access access) {
        long physical = hart.mmu.locate(address, size, access);
        if (!hart.ram.contains(physical, size)) {
            throw hart.exception(access.accessFault, address);
        }
        return physical;
    }

    private long storeConditional(long address, int size, long value) {
        boolean reserved = address == reservedAddress;
        if (!reserved && hart.profile.has(Trait.FAILING_SC_CHECKS_ADDRESS)) {
            requireAligned(address, size, false);
            hart.mmu.locate(address, size, Access.STORE);
        }
        dropReservation();
        if (!reserved || hart.inputs.take(Inputs.Kind.SC_FAILURE, 0) != 0) {
            return FAILED;
        }
        long old = loadAligned(address, size);
        data.store(address, size, old == Alu.signExtend(reservedValue, size) ? value : old);
        return old == reservedValue ? 0 : FAILED;
    }

    private long loadForAmo(long address, int size) {
        if (hart.profile.has(Trait.MISALIGNED_AMO_IS_STORE)) {
            requireAligned(address, size, false);
        }
        try {
            return loadAligned(address, size);
        } catch (GuestException e) {
            if (e.reason == Cause.LOAD_MISALIGNED || hart.profile.has(Trait.AMO_FAULTS_AS_LOAD)) {
                throw e;
            }
            throw hart.exception(e.reason.isPageFault() ? Cause.STORE_PAGE_FAULT : Cause.STORE_ACCESS_FAULT, address);
        }
    }

    /** QEMU reports a misaligned AMO or sc as a load, where the specification has a store. */
    private long loadAligned(long address, int size) {
        if (address % size != 0) {
            throw hart.exception(Cause.LOAD_MISALIGNED, address);
        }
        return Alu.signExtend(data.load(address, size), size);
    }

    @Override
    public Runnable save() {
        long savedAddress = reservedAddress;
        long savedValue = reservedValue;
        return () -> {
            reservedAddress = savedAddress;
            reservedValue = savedValue;
        };
    }
}
