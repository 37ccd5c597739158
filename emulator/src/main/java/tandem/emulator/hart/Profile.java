package tandem.emulator.hart;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;

/** A named set of the choices in which implementations differ. The manual has a row for each. */
public enum Profile {
    SPIKE(
            "spike",
            EnumSet.of(
                    Trait.NO_HYPERVISOR_BITS,
                    Trait.ADDRESS_CSRS_ARE_MASKED,
                    Trait.PMP_STARTS_OPEN,
                    Trait.TABLE_OUTSIDE_RAM_IS_ACCESS_FAULT,
                    Trait.ATOMICS_AS_SPECIFIED,
                    Trait.BREAKPOINT_HAS_TVAL)),
    QEMU_7_2(
            "qemu-7.2",
            EnumSet.of(
                    Trait.FLAGS_LEAVE_FS_CLEAN,
                    Trait.EMPTY_MASK_WRITES_NOTHING,
                    Trait.EMPTY_MASK_MAY_NAME_READ_ONLY_CSR,
                    Trait.MISALIGNED_LOAD_IS_TWO_ALIGNED,
                    Trait.CTZW_SEES_ALL_BITS,
                    Trait.PMP_SEES_ONLY_ENDS,
                    Trait.TOP_OF_RANGE_KEEPS_OLD_START,
                    Trait.AMO_FAULTS_AS_LOAD,
                    Trait.MPRV_SURVIVES_RETURN,
                    Trait.RESERVED_MPP_IS_KEPT,
                    Trait.VS_IS_WRITABLE,
                    Trait.COUNTER_ENABLES_ARE_UNMASKED)),
    QEMU_10_0(
            "qemu-10.0",
            EnumSet.of(
                    Trait.FLAGS_LEAVE_FS_CLEAN,
                    Trait.EMPTY_MASK_WRITES_NOTHING,
                    Trait.MRET_LEAVES_STALE_TVAL,
                    Trait.PMP_SEES_ONLY_ENDS,
                    Trait.SVADU,
                    Trait.BREAKPOINT_HAS_TVAL,
                    Trait.MRET_WITHOUT_PMP_RULES_IS_ACCESS_FAULT,
                    Trait.WIDE_MASKS));

    /** One way in which implementations differ. */
    public enum Trait {
        /** misa, mstatus, mie, mideleg and medeleg lack the hypervisor's bits, and the reserved ones. */
        NO_HYPERVISOR_BITS,
        /** xepc drops bit 0, xtvec bit 1, and pmpaddr all above bit 53. */
        ADDRESS_CSRS_ARE_MASKED,
        /** At reset the first PMP rule allows everything, and mret does not ask whether there is a rule. */
        PMP_STARTS_OPEN,
        /** A page table outside RAM is an access fault, not a page fault. */
        TABLE_OUTSIDE_RAM_IS_ACCESS_FAULT,
        /** An sc is a store alone, it and an AMO raise only store exceptions, and a trap leaves the reservation. */
        ATOMICS_AS_SPECIFIED,
        /** An instruction that raises a floating-point flag and writes an integer register leaves mstatus.FS. */
        FLAGS_LEAVE_FS_CLEAN,
        /** csrrs and csrrc do not write if their register holds zero. */
        EMPTY_MASK_WRITES_NOTHING,
        /** Nor are they illegal then on a read-only CSR. */
        EMPTY_MASK_MAY_NAME_READ_ONLY_CSR,
        /** A misaligned load that leaves a page, or RAM, is made of the two aligned loads around it. */
        MISALIGNED_LOAD_IS_TWO_ALIGNED,
        /** Where the low word is zero and the high word is not, ctzw counts on into it. */
        CTZW_SEES_ALL_BITS,
        /** A PMP rule that lies wholly inside a misaligned access does not match it. */
        PMP_SEES_ONLY_ENDS,
        /** A top-of-range PMP rule does not follow the address before its own, until the rule is written again. */
        TOP_OF_RANGE_KEEPS_OLD_START,
        /** An AMO that cannot load raises a load fault, not a store fault. */
        AMO_FAULTS_AS_LOAD,
        /** mret and sret leave mstatus.MPRV set. */
        MPRV_SURVIVES_RETURN,
        /** mstatus.MPP takes the reserved value 2. */
        RESERVED_MPP_IS_KEPT,
        /** mstatus.VS is writable, though there is no vector unit. */
        VS_IS_WRITABLE,
        /** mcounteren, scounteren and mcountinhibit keep all 64 bits. */
        COUNTER_ENABLES_ARE_UNMASKED,
        /** menvcfg.ADUE exists and starts set. While it is clear, a walk faults instead of setting A or D. */
        SVADU,
        /** ebreak puts its address in tval. */
        BREAKPOINT_HAS_TVAL,
        /** Leaving machine mode with no PMP rule is an access fault, not an illegal instruction. */
        MRET_WITHOUT_PMP_RULES_IS_ACCESS_FAULT,
        /** An mret that traps reports the instruction, or the address, of the last exception that had one. */
        MRET_LEAVES_STALE_TVAL,
        /** mie keeps the bits of local interrupts, and medeleg that of the software check. */
        WIDE_MASKS
    }

    private final String label;
    private final Set<Trait> traits;

    Profile(String label, Set<Trait> traits) {
        this.label = label;
        this.traits = traits;
    }

    public static Optional<Profile> byName(String name) {
        return Arrays.stream(values())
                .filter(profile -> profile.label.equals(name))
                .findFirst();
    }

    public boolean has(Trait trait) {
        return traits.contains(trait);
    }

    @Override
    public String toString() {
        return label;
    }
}
