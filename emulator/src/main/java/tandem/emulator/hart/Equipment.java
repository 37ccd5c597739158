package tandem.emulator.hart;

import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;

/** Which of the instructions and CSRs that the emulator knows a hart has, under a profile. */
public final class Equipment {
    private static final Map<Extension, Trait> REMOVED_BY = Map.of(
            Extension.M,
            Trait.NO_M,
            Extension.A,
            Trait.NO_A,
            Extension.F,
            Trait.NO_F,
            Extension.D,
            Trait.NO_D,
            Extension.C,
            Trait.NO_C,
            Extension.ZBA,
            Trait.NO_ZBA,
            Extension.ZBB,
            Trait.NO_ZBB,
            Extension.ZBC,
            Trait.NO_ZBC,
            Extension.ZBS,
            Trait.NO_ZBS);
    private static final Map<Extension, Trait> ADDED_BY = Map.of(
            Extension.ZICBOM,
            Trait.ZICBOM,
            Extension.ZICBOZ,
            Trait.ZICBOZ,
            Extension.ZAWRS,
            Trait.ZAWRS,
            Extension.ZFA,
            Trait.ZFA);
    private static final int PMP_RULES = 64;
    private static final int LAST_COUNTER = 31;

    private Equipment() {}

    /** Whether it has all that QEMU 7.2 has. */
    public static boolean isComplete(Profile profile) {
        return Csr.ALL.stream().allMatch(csr -> has(profile, csr))
                && Stream.of(Op.values()).allMatch(op -> has(profile, op) || !has(Profile.QEMU_7_2, op));
    }

    public static boolean has(Profile profile, Op op) {
        for (Extension needed : Extension.neededBy(op)) {
            if (!has(profile, needed)) {
                return false;
            }
        }
        return !((op == Op.SRET || op == Op.SFENCE_VMA) && profile.has(Trait.MACHINE_ONLY));
    }

    /** Every profile has I, Zicsr and Zifencei. */
    public static boolean has(Profile profile, Extension extension) {
        Trait removes = REMOVED_BY.get(extension);
        Trait adds = ADDED_BY.get(extension);
        return (removes == null || !profile.has(removes)) && (adds == null || profile.has(adds));
    }

    /** The same hart, with these extensions and no others. */
    public static Profile withOnly(Profile profile, Set<Extension> extensions) {
        Set<Trait> traits = new HashSet<>(profile.traits());
        REMOVED_BY.forEach((extension, trait) -> set(traits, trait, !extensions.contains(extension)));
        ADDED_BY.forEach((extension, trait) -> set(traits, trait, extensions.contains(extension)));
        return Profile.of(traits);
    }

    private static void set(Set<Trait> traits, Trait trait, boolean isWanted) {
        if (isWanted) {
            traits.add(trait);
        } else {
            traits.remove(trait);
        }
    }

    /** For an instruction that a hart has only with some trait. */
    public static Optional<Trait> traitThatAdds(Op op) {
        return Optional.ofNullable(ADDED_BY.get(Extension.neededBy(op).get(0)));
    }

    /** Whether it has the mode that this value of satp asks for. */
    public static boolean hasPaging(Profile profile, long satp) {
        return switch (Paging.topLevel(satp)) {
            case Paging.SV39_TOP_LEVEL -> !profile.has(Trait.NO_SV39);
            case Paging.SV48_TOP_LEVEL -> profile.has(Trait.SV48);
            case Paging.SV57_TOP_LEVEL -> profile.has(Trait.SV57);
            default -> Paging.isBare(satp);
        };
    }

    public static boolean has(Profile profile, Csr csr) {
        if (profile.has(Trait.MACHINE_ONLY) && servesLowerModes(csr)) {
            return false;
        }
        return switch (csr) {
            case FFLAGS, FRM, FCSR -> !profile.has(Trait.NO_F);
            case STIMECMP -> !profile.has(Trait.NO_SSTC);
            case MENVCFG, SENVCFG, MCONFIGPTR -> !profile.has(Trait.NO_ENVCFG);
            case MCOUNTINHIBIT -> !profile.has(Trait.NO_MCOUNTINHIBIT);
            default -> true;
        };
    }

    private static boolean servesLowerModes(Csr csr) {
        return switch (csr) {
            case MEDELEG, MIDELEG, MCOUNTEREN, MENVCFG -> true;
            default -> csr.leastPrivilege() == Privilege.SUPERVISOR;
        };
    }

    /**
     * For a number past the end of a family of CSRs: the first of the family, if the hart has this one too, as a
     * register that is always zero.
     */
    public static Optional<Csr> familyOfZero(Profile profile, int number) {
        int config = number - Csr.PMPCFG0.number();
        int address = number - Csr.PMPADDR0.number();
        if (config >= 0 && address < PMP_RULES && (address >= 0 || config % 2 == 0)) {
            return Optional.of(Csr.PMPCFG0).filter(unused -> profile.has(Trait.PMP_CSRS_UP_TO_63));
        }
        return Stream.of(Csr.HPMCOUNTER, Csr.MHPMCOUNTER)
                .filter(first -> number > first.number() && number <= (first.number() | LAST_COUNTER))
                .filter(unused -> profile.has(Trait.COUNTERS_UP_TO_31))
                .findFirst();
    }
}
