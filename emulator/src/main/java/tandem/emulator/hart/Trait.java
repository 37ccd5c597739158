package tandem.emulator.hart;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/**
 * One way in which harts differ. Each has a row in the manual and, if some QEMU has it, a probe.
 *
 * <p>Recordings list traits by name. So a name never changes, and a hart without a new trait behaves as all did before.
 */
public enum Trait {
    // Extensions and CSRs that are there or not

    /** misa lacks H, mideleg has no fixed ones, and mie lacks bit 12. */
    NO_HYPERVISOR,
    NO_M,
    NO_A,
    /** mstatus.FS can still be written, as the specification allows. */
    NO_F,
    NO_D,
    /** Instructions are then aligned to four bytes. */
    NO_C,
    NO_ZBA,
    NO_ZBB,
    NO_ZBC,
    NO_ZBS,
    ZICBOM,
    ZICBOZ,
    ZAWRS,
    ZFA,
    /** There is neither supervisor mode nor user mode. */
    MACHINE_ONLY,
    NO_SV39,
    SV48,
    SV57,
    /** There is no stimecmp. */
    NO_SSTC,
    /** There is no menvcfg, senvcfg or mconfigptr. */
    NO_ENVCFG,
    NO_MCOUNTINHIBIT,
    /** menvcfg.ADUE exists. While it is clear, a walk faults instead of setting A or D. */
    SVADU,
    /** At reset a walk faults instead of setting A or D, and without {@link #SVADU} it always does. */
    SVADE,
    /** pmpaddr16 to pmpaddr63 and their pmpcfg read as zero. */
    PMP_CSRS_UP_TO_63,
    /** hpmcounter19 to hpmcounter31, and their machine-level forms, read as zero. */
    COUNTERS_UP_TO_31,

    // What a CSR keeps

    /** mstatus.UXL and SXL are zero. */
    STATUS_LACKS_XLEN,
    /** sstatus does not show UXL. */
    SSTATUS_HIDES_UXL,
    /** mstatus.GVA and MPV are zero. */
    STATUS_LACKS_GUEST_BITS,
    /** mstatus.TW and TSR are bits 29 and 30, eight above their places. */
    TW_AND_TSR_ARE_MISPLACED,
    /** mstatus.VS is writable, though there is no vector unit. */
    VS_IS_WRITABLE,
    /** mstatus.MPP takes the reserved value 2. Without this or the next, such a write leaves the field. */
    RESERVED_MPP_IS_KEPT,
    RESERVED_MPP_IS_USER,
    /** Writing fcsr makes mstatus.FS dirty but leaves SD, which then stays so until mstatus is written. */
    FCSR_WRITE_LEAVES_SD,
    /** Bits 2, 6 and 10 of mie are zero. */
    MIE_LACKS_GUEST_BITS,
    /** Those of mideleg cannot be written. */
    MIDELEG_LACKS_GUEST_BITS,
    /** Bit 13 of mie, mideleg and mip is writable. */
    OVERFLOW_INTERRUPT_BIT,
    /** That of mie alone is not. */
    MIE_LACKS_OVERFLOW_BIT,
    MIE_KEEPS_BITS_14_AND_15,
    MIE_KEEPS_BITS_FROM_16,
    /** A write to sie reaches the bits that are not delegated too. */
    SIE_WRITES_UNDELEGATED,
    /** Only the interrupt controller sets mip.SEIP. */
    SEIP_IS_READ_ONLY,
    /** medeleg lacks bit 0 and the hypervisor's bits. */
    MEDELEG_LACKS_UNUSED_BITS,
    MEDELEG_LACKS_MACHINE_ECALL,
    MEDELEG_KEEPS_SOFTWARE_CHECK,
    /** menvcfg.PBMTE and STCE are writable even without their extensions. */
    MENVCFG_IGNORES_EXTENSIONS,
    MENVCFG_KEEPS_CDE,
    /** mcounteren and mcountinhibit keep all 64 bits. */
    MCOUNTEREN_IS_UNMASKED,
    SCOUNTEREN_IS_UNMASKED,
    /** Every mode may read every counter. */
    COUNTER_ENABLES_DO_NOTHING,
    /** The mhpmevent registers read as zero. */
    EVENTS_ARE_ZERO,
    /** What they keep is the maker's choice, so reading one is an input. */
    EVENTS_ARE_INPUTS,
    EPC_DROPS_BIT_0,
    /** Without it, a write to mtvec or stvec with bit 1 set is ignored. */
    TVEC_DROPS_BIT_1,
    /** csrrs and csrrc do not write if their register holds zero. */
    EMPTY_MASK_WRITES_NOTHING,
    /** Nor are they illegal then on a read-only CSR. */
    EMPTY_MASK_MAY_NAME_READ_ONLY_CSR,

    // Instructions and traps

    /** Where the low word is zero and the high word is not, ctzw counts on into it. */
    CTZW_SEES_ALL_BITS,
    /** An instruction that raises a floating-point flag and writes an integer register leaves mstatus.FS. */
    FLAGS_LEAVE_FS_CLEAN,
    /** fmin and fmax of a signaling NaN and a number give NaN, and not the number. */
    MIN_MAX_KEEP_SIGNALING_NAN,
    /** ebreak puts its address in tval. */
    BREAKPOINT_HAS_TVAL,
    /** An illegal instruction puts zero in tval, and not its bits. */
    ILLEGAL_LACKS_TVAL,
    /** So does a cache-block instruction that menvcfg or senvcfg forbids. */
    CACHE_BLOCK_LACKS_TVAL,
    /** Any exception may leave zero in tval. Which of them do is an input. */
    TVAL_MAY_BE_ZERO,
    /** An mret below machine mode reports the instruction of the last exception that had one. */
    MRET_LEAVES_STALE_TVAL,
    /** mret and sret leave mstatus.MPRV set. */
    MPRV_SURVIVES_RETURN,
    /** wfi is legal in user mode. */
    USER_MAY_WAIT,

    // Interrupts, timers and devices

    /** Of a mode's interrupts the one with the lowest number comes first: software, timer, external. */
    LOWEST_INTERRUPT_FIRST,
    /** Bits 2, 6 and 10 of mip are writable. */
    MIP_KEEPS_GUEST_BITS,
    /** Only a write to stimecmp sets Sstc's timer, and it does so even while menvcfg.STCE is clear. */
    STIMECMP_IGNORES_STCE,
    /** The machine timer interrupt is not pending until mtimecmp has been written. */
    TIMER_STARTS_UNSET,
    MTIME_IS_READ_ONLY,
    /** The PLIC drops a request when its device lowers the line, and does not keep it until it is claimed. */
    PLIC_DROPS_LOWERED_REQUESTS,
    /** The disk's queue may have 256 entries, and not 1,024. */
    DISK_OFFERS_SHORT_QUEUE,
    /** The disk lacks the feature by which one queue can be reset. */
    NO_RING_RESET,

    // The board at reset

    /** The device tree is at the last multiple of 16 MiB in RAM, and not of 2 MiB. */
    DEVICE_TREE_IS_16_MIB_ALIGNED,
    /** The boot ROM jumps to the ELF entry point of firmware, and not to the start of RAM. */
    FIRMWARE_STARTS_AT_ENTRY,
    /** Firmware is told to go on at the kernel's ELF entry point, and not at its lowest address. */
    KERNEL_STARTS_AT_ENTRY,
    NO_FW_CFG,
    NO_PCI_OR_FLASH,

    // Memory

    /** A misaligned load that leaves a page, or RAM, is made of the two aligned loads around it. */
    MISALIGNED_LOAD_IS_TWO_ALIGNED,
    /** An access is made in its first page before its second is translated, so a store may be left half done. */
    SPLIT_STORE_KEEPS_FIRST_PART,
    /**
     * An sc is a store alone, it and an AMO raise only store exceptions, and a reservation is of a physical address in
     * RAM and outlasts a trap.
     */
    ATOMICS_AS_SPECIFIED,
    /** An AMO that cannot load raises a load fault, not a store fault. */
    AMO_FAULTS_AS_LOAD,
    /** A misaligned AMO raises the exception of a store, not of a load. */
    MISALIGNED_AMO_IS_STORE,
    /** An sc without a reservation raises what a store would. */
    FAILING_SC_CHECKS_ADDRESS,
    /** A page table outside RAM is an access fault, not a page fault. */
    TABLE_OUTSIDE_RAM_IS_ACCESS_FAULT,
    /** The top ten bits of a PTE are part of its address, and a branch may have U, A and D. */
    PTE_RESERVED_BITS_ARE_UNCHECKED,

    // Physical memory protection

    /** At reset the first rule allows everything, and mret does not ask whether there is a rule. */
    PMP_STARTS_OPEN,
    /** The PMP registers are always zero. */
    PMP_READS_ZERO,
    /** While no rule is on, every mode may do everything. */
    PMP_WITHOUT_RULES_ALLOWS_ALL,
    /** Leaving machine mode with no rule is an access fault, at a stale address, not an illegal instruction. */
    MRET_WITHOUT_PMP_RULES_IS_ACCESS_FAULT,
    /** A hart that lacks PMP has no rule either, and so never leaves machine mode by mret. */
    MRET_NEEDS_PMP,
    /** Setting A or D needs the right to store to the PTE. */
    PMP_GUARDS_PTE_UPDATES,
    /** A rule that lies wholly inside a misaligned access does not match it. */
    PMP_SEES_ONLY_ENDS,
    /** The first part of an access across pages is checked with the size of the whole. */
    PMP_LOOKS_PAST_PAGE_END,
    /** A top-of-range rule does not follow the address before its own, until the rule is written again. */
    TOP_OF_RANGE_KEEPS_OLD_START,
    /** A top-of-range rule whose address is zero reaches to the end of the address space. */
    TOP_OF_RANGE_WRAPS_AT_ZERO,
    PMPADDR_HAS_54_BITS,
    /** It reads that way, but keeps all 64 and matches addresses by them. */
    PMPADDR_HIDES_TOP_BITS,
    /** Bits 5 and 6 of a rule are zero. */
    PMPCFG_DROPS_RESERVED_BITS,
    /** A rule with W and without R loses its W. */
    WRITE_ONLY_RULE_LOSES_W,
    /** A write of such a rule is ignored. */
    WRITE_ONLY_RULE_IS_IGNORED;

    public static Optional<Trait> byName(String name) {
        return Arrays.stream(values())
                .filter(trait -> trait.toString().equals(name))
                .findFirst();
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
