package tandem.difftest.trace;

import java.util.List;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Status;

/** A hart just before its next instruction: pc, privilege, all registers, and whichever CSRs the source has. */
public final class State {
    /** The CSRs in the state after every trap, xRET and CSR write, besides the one written. */
    public static final List<Csr> TRAP_CSRS = List.of(
            Csr.MSTATUS,
            Csr.MIE,
            Csr.MIP,
            Csr.SATP,
            Csr.MTVEC,
            Csr.MEPC,
            Csr.MCAUSE,
            Csr.MTVAL,
            Csr.STVEC,
            Csr.SEPC,
            Csr.SCAUSE,
            Csr.STVAL);

    private static final long TRAP_SET =
            TRAP_CSRS.stream().mapToLong(State::bit).sum();

    public long pc;

    /** Null where the source cannot tell. */
    public @Nullable Privilege privilege;

    public final long[] registers = new long[Register.TOTAL];

    /** How many of them are here: the integer ones, or the floating-point ones too. */
    public int registerCount = Register.COUNT;

    /** Which CSRs are here: a bit for each, by ordinal. */
    public long present;

    /** By ordinal. */
    public final long[] csrs = new long[Csr.ALL.size()];

    /** Whether a CSR can be compared: not if all its bits are inputs, and a family only as it is read. */
    public static boolean isComparable(Csr csr) {
        return csr.hardwareBits() != -1 && !csr.isCounting();
    }

    /** The {@link #registerCount} of a usual state, which has the floating-point registers while they are on. */
    public static int registerCount(Hart hart) {
        return Status.FS.isSet(hart.csr(Csr.MSTATUS)) ? Register.TOTAL : Register.COUNT;
    }

    /** The {@link #present} set of the state after an instruction that wrote this CSR, or none. */
    public static long usualSet(@Nullable Csr written) {
        return written != null && isComparable(written) ? TRAP_SET | bit(written) : TRAP_SET;
    }

    private static long bit(Csr csr) {
        return 1L << csr.ordinal();
    }

    /** The first CSR of a non-empty set. */
    public static Csr first(long set) {
        return Csr.ALL.get(Long.numberOfTrailingZeros(set));
    }

    public boolean has(Csr csr) {
        return (present & bit(csr)) != 0;
    }

    public long get(Csr csr) {
        return csrs[csr.ordinal()];
    }

    public void put(Csr csr, long value) {
        present |= bit(csr);
        csrs[csr.ordinal()] = value;
    }

    public void copyFrom(State other) {
        pc = other.pc;
        privilege = other.privilege;
        present = other.present;
        registerCount = other.registerCount;
        System.arraycopy(other.registers, 0, registers, 0, registerCount);
        System.arraycopy(other.csrs, 0, csrs, 0, csrs.length);
    }

    /** Takes the state of one of the emulator's harts, with this set of CSRs. */
    public void copyFrom(Hart hart, long set) {
        pc = hart.pc();
        privilege = hart.privilege();
        present = set;
        registerCount = registerCount(hart);
        for (int i = 1; i < registerCount; i++) {
            registers[i] = hart.register(i);
        }
        for (long rest = set; rest != 0; rest &= rest - 1) {
            csrs[Long.numberOfTrailingZeros(rest)] = hart.csr(first(rest));
        }
    }
}
