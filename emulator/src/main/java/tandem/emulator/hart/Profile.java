package tandem.emulator.hart;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A set of {@linkplain Trait traits}. Some sets have a name. Any other is called by the nearest of those and what it
 * differs in, as in {@code qemu-10.0,+no_sstc,-svadu}.
 */
public final class Profile {
    public static final Profile SPIKE = of(List.of(
            Trait.SV48,
            Trait.SV57,
            Trait.NO_HYPERVISOR,
            Trait.PMP_CSRS_UP_TO_63,
            Trait.COUNTERS_UP_TO_31,
            Trait.STATUS_LACKS_GUEST_BITS,
            Trait.RESERVED_MPP_IS_USER,
            Trait.MIE_LACKS_GUEST_BITS,
            Trait.MIDELEG_LACKS_GUEST_BITS,
            Trait.MEDELEG_LACKS_UNUSED_BITS,
            Trait.MEDELEG_LACKS_MACHINE_ECALL,
            Trait.MENVCFG_IGNORES_EXTENSIONS,
            Trait.EVENTS_ARE_INPUTS,
            Trait.EPC_DROPS_BIT_0,
            Trait.TVEC_DROPS_BIT_1,
            Trait.BREAKPOINT_HAS_TVAL,
            Trait.NO_FW_CFG,
            Trait.NO_PCI_OR_FLASH,
            Trait.SPLIT_STORE_KEEPS_FIRST_PART,
            Trait.ATOMICS_AS_SPECIFIED,
            Trait.TABLE_OUTSIDE_RAM_IS_ACCESS_FAULT,
            Trait.PMP_STARTS_OPEN,
            Trait.PMP_GUARDS_PTE_UPDATES,
            Trait.PMPADDR_HAS_54_BITS,
            Trait.PMPCFG_DROPS_RESERVED_BITS,
            Trait.WRITE_ONLY_RULE_LOSES_W));

    public static final Profile QEMU_7_2 = of(List.of(
            Trait.SV48,
            Trait.SV57,
            Trait.VS_IS_WRITABLE,
            Trait.RESERVED_MPP_IS_KEPT,
            Trait.OVERFLOW_INTERRUPT_BIT,
            Trait.MENVCFG_IGNORES_EXTENSIONS,
            Trait.MCOUNTEREN_IS_UNMASKED,
            Trait.SCOUNTEREN_IS_UNMASKED,
            Trait.EMPTY_MASK_WRITES_NOTHING,
            Trait.EMPTY_MASK_MAY_NAME_READ_ONLY_CSR,
            Trait.LOWEST_INTERRUPT_FIRST,
            Trait.MIP_KEEPS_GUEST_BITS,
            Trait.STIMECMP_IGNORES_STCE,
            Trait.CTZW_SEES_ALL_BITS,
            Trait.FLAGS_LEAVE_FS_CLEAN,
            Trait.MPRV_SURVIVES_RETURN,
            Trait.MISALIGNED_LOAD_IS_TWO_ALIGNED,
            Trait.AMO_FAULTS_AS_LOAD,
            Trait.PMP_SEES_ONLY_ENDS,
            Trait.PMP_LOOKS_PAST_PAGE_END,
            Trait.TOP_OF_RANGE_KEEPS_OLD_START,
            Trait.TOP_OF_RANGE_WRAPS_AT_ZERO));

    /** By its source. */
    public static final Profile QEMU_6_2 = QEMU_7_2.with(
                    Trait.NO_HYPERVISOR,
                    Trait.NO_ZBA,
                    Trait.NO_ZBB,
                    Trait.NO_ZBC,
                    Trait.NO_ZBS,
                    Trait.NO_SSTC,
                    Trait.NO_ENVCFG,
                    Trait.TIMER_STARTS_UNSET,
                    Trait.MTIME_IS_READ_ONLY,
                    Trait.NO_RING_RESET,
                    Trait.PLIC_DROPS_LOWERED_REQUESTS,
                    Trait.NO_MCOUNTINHIBIT,
                    Trait.COUNTERS_UP_TO_31,
                    Trait.SSTATUS_HIDES_UXL,
                    Trait.SIE_WRITES_UNDELEGATED,
                    Trait.SEIP_IS_READ_ONLY,
                    Trait.COUNTER_ENABLES_DO_NOTHING,
                    Trait.EVENTS_ARE_ZERO,
                    Trait.ILLEGAL_LACKS_TVAL,
                    Trait.PTE_RESERVED_BITS_ARE_UNCHECKED,
                    Trait.DEVICE_TREE_IS_16_MIB_ALIGNED,
                    Trait.KERNEL_STARTS_AT_ENTRY,
                    Trait.MRET_NEEDS_PMP)
            .without(
                    Trait.STIMECMP_IGNORES_STCE,
                    Trait.VS_IS_WRITABLE,
                    Trait.OVERFLOW_INTERRUPT_BIT,
                    Trait.MENVCFG_IGNORES_EXTENSIONS,
                    Trait.CTZW_SEES_ALL_BITS);

    public static final Profile QEMU_5_2 = QEMU_6_2.with(
                    Trait.STATUS_LACKS_XLEN,
                    Trait.FCSR_WRITE_LEAVES_SD,
                    Trait.TW_AND_TSR_ARE_MISPLACED,
                    Trait.MIN_MAX_KEEP_SIGNALING_NAN,
                    Trait.USER_MAY_WAIT,
                    Trait.NO_FW_CFG,
                    Trait.PMP_WITHOUT_RULES_ALLOWS_ALL)
            .without(Trait.SSTATUS_HIDES_UXL, Trait.DEVICE_TREE_IS_16_MIB_ALIGNED, Trait.MRET_NEEDS_PMP);

    /** By its source. */
    public static final Profile QEMU_8_2 = QEMU_7_2.with(
                    Trait.CACHE_BLOCK_LACKS_TVAL,
                    Trait.ZICBOM,
                    Trait.ZICBOZ,
                    Trait.ZAWRS,
                    Trait.ZFA,
                    Trait.SVADU,
                    Trait.MIE_KEEPS_BITS_14_AND_15,
                    Trait.MIE_KEEPS_BITS_FROM_16,
                    Trait.MRET_WITHOUT_PMP_RULES_IS_ACCESS_FAULT,
                    Trait.WRITE_ONLY_RULE_LOSES_W)
            .without(
                    Trait.RESERVED_MPP_IS_KEPT,
                    Trait.MENVCFG_IGNORES_EXTENSIONS,
                    Trait.MCOUNTEREN_IS_UNMASKED,
                    Trait.CTZW_SEES_ALL_BITS,
                    Trait.MPRV_SURVIVES_RETURN,
                    Trait.MISALIGNED_LOAD_IS_TWO_ALIGNED,
                    Trait.PMP_LOOKS_PAST_PAGE_END,
                    Trait.TOP_OF_RANGE_KEEPS_OLD_START);

    /** By its source. */
    public static final Profile QEMU_9_2 = QEMU_8_2.with(
                    Trait.MEDELEG_KEEPS_SOFTWARE_CHECK,
                    Trait.BREAKPOINT_HAS_TVAL,
                    Trait.FIRMWARE_STARTS_AT_ENTRY,
                    Trait.WRITE_ONLY_RULE_IS_IGNORED)
            .without(
                    Trait.VS_IS_WRITABLE,
                    Trait.SCOUNTEREN_IS_UNMASKED,
                    Trait.EMPTY_MASK_MAY_NAME_READ_ONLY_CSR,
                    Trait.AMO_FAULTS_AS_LOAD,
                    Trait.WRITE_ONLY_RULE_LOSES_W);

    public static final Profile QEMU_10_0 = QEMU_9_2.with(Trait.MENVCFG_KEEPS_CDE, Trait.MRET_LEAVES_STALE_TVAL)
            .without(Trait.WRITE_ONLY_RULE_IS_IGNORED);

    public static final Profile QEMU_11_1 = QEMU_10_0
            .with(
                    Trait.PMP_CSRS_UP_TO_63,
                    Trait.STATUS_LACKS_GUEST_BITS,
                    Trait.MEDELEG_LACKS_MACHINE_ECALL,
                    Trait.EPC_DROPS_BIT_0,
                    Trait.MISALIGNED_AMO_IS_STORE,
                    Trait.FAILING_SC_CHECKS_ADDRESS,
                    Trait.TABLE_OUTSIDE_RAM_IS_ACCESS_FAULT,
                    Trait.PMP_GUARDS_PTE_UPDATES,
                    Trait.PMP_LOOKS_PAST_PAGE_END,
                    Trait.PMPADDR_HIDES_TOP_BITS,
                    Trait.PMPCFG_DROPS_RESERVED_BITS,
                    Trait.DISK_OFFERS_SHORT_QUEUE)
            .without(
                    Trait.STIMECMP_IGNORES_STCE,
                    Trait.OVERFLOW_INTERRUPT_BIT,
                    Trait.MIE_KEEPS_BITS_14_AND_15,
                    Trait.MENVCFG_KEEPS_CDE,
                    Trait.CACHE_BLOCK_LACKS_TVAL,
                    Trait.FLAGS_LEAVE_FS_CLEAN,
                    Trait.MRET_LEAVES_STALE_TVAL,
                    Trait.TOP_OF_RANGE_WRAPS_AT_ZERO);

    private static final List<Named> NAMED = List.of(
            new Named("spike", SPIKE),
            new Named("qemu-5.2", QEMU_5_2),
            new Named("qemu-6.2", QEMU_6_2),
            new Named("qemu-7.2", QEMU_7_2),
            new Named("qemu-8.2", QEMU_8_2),
            new Named("qemu-9.2", QEMU_9_2),
            new Named("qemu-10.0", QEMU_10_0),
            new Named("qemu-11.1", QEMU_11_1));

    private final Set<Trait> traits = EnumSet.noneOf(Trait.class);

    private record Named(String name, Profile profile) {}

    private Profile() {}

    public static Profile of(Collection<Trait> traits) {
        Profile profile = new Profile();
        profile.traits.addAll(traits);
        return profile;
    }

    /** Those that have a name. */
    public static List<Profile> named() {
        return NAMED.stream().map(Named::profile).toList();
    }

    /** Reads what {@link #toString} writes. */
    public static Optional<Profile> byName(String name) {
        List<String> parts = List.of(name.split(",", -1));
        Optional<Profile> found = NAMED.stream()
                .filter(named -> named.name.equals(parts.get(0)))
                .map(Named::profile)
                .findFirst();
        for (String change : parts.subList(1, parts.size())) {
            found = found.flatMap(profile -> profile.changedBy(change));
        }
        return found;
    }

    private Optional<Profile> changedBy(String change) {
        if (change.startsWith("-")) {
            return Trait.byName(change.substring(1)).map(this::without);
        }
        return change.startsWith("+") ? Trait.byName(change.substring(1)).map(this::with) : Optional.empty();
    }

    public boolean has(Trait trait) {
        return traits.contains(trait);
    }

    public Set<Trait> traits() {
        return Collections.unmodifiableSet(traits);
    }

    public Profile with(Trait... more) {
        Profile profile = of(traits);
        profile.traits.addAll(List.of(more));
        return profile;
    }

    public Profile without(Trait... fewer) {
        Profile profile = of(traits);
        profile.traits.removeAll(List.of(fewer));
        return profile;
    }

    /** What this profile has and the other lacks, as {@code +name}, and the reverse, as {@code -name}. */
    public List<String> changesFrom(Profile other) {
        return EnumSet.allOf(Trait.class).stream()
                .filter(trait -> has(trait) != other.has(trait))
                .map(trait -> (has(trait) ? "+" : "-") + trait)
                .toList();
    }

    /** The named profile that differs from this one in the fewest traits. */
    public Profile nearest() {
        return nearestNamed().profile;
    }

    private Named nearestNamed() {
        return Collections.min(
                NAMED,
                Comparator.comparingInt(named -> changesFrom(named.profile).size()));
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Profile profile && traits.equals(profile.traits);
    }

    @Override
    public int hashCode() {
        return traits.hashCode();
    }

    @Override
    public String toString() {
        Named nearest = nearestNamed();
        return changesFrom(nearest.profile).stream()
                .map(change -> "," + change)
                .collect(Collectors.joining("", nearest.name, ""));
    }
}
