package tandem.emulator.hart;

import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;

/** Which of the instructions and CSRs that the emulator knows a hart has, under a profile. */
public final class Equipment {
    private static final Set<Op> ZBA = EnumSet.range(Op.ADD_UW, Op.SLLI_UW);
    private static final Set<Op> ZBB = EnumSet.range(Op.ANDN, Op.REV8);
    private static final Set<Op> ZBC = EnumSet.range(Op.CLMUL, Op.CLMULR);
    private static final Set<Op> ZBS = EnumSet.range(Op.BCLR, Op.BSETI);

    private static final Set<Op> ZICBOM = EnumSet.range(Op.CBO_INVAL, Op.CBO_FLUSH);
    private static final Set<Op> ZAWRS = EnumSet.range(Op.WRS_NTO, Op.WRS_STO);
    private static final Set<Op> ZFA = EnumSet.range(Op.FLI_S, Op.FCVTMOD_W_D);
    private static final int PMP_RULES = 64;
    private static final int LAST_COUNTER = 31;

    private Equipment() {}

    /** Whether it has all that QEMU 7.2 has. */
    public static boolean isComplete(Profile profile) {
        return Csr.ALL.stream().allMatch(csr -> has(profile, csr))
                && Stream.of(Op.values()).allMatch(op -> has(profile, op) || !has(Profile.QEMU_7_2, op));
    }

    public static boolean has(Profile profile, Op op) {
        return !(profile.has(Trait.NO_ZBA) && ZBA.contains(op))
                && !(profile.has(Trait.NO_ZBB) && ZBB.contains(op))
                && !(profile.has(Trait.NO_ZBC) && ZBC.contains(op))
                && !(profile.has(Trait.NO_ZBS) && ZBS.contains(op))
                && traitThatAdds(op).map(profile::has).orElse(true);
    }

    /** For an instruction that a hart has only with some trait. */
    public static Optional<Trait> traitThatAdds(Op op) {
        if (ZICBOM.contains(op)) {
            return Optional.of(Trait.ZICBOM);
        } else if (op == Op.CBO_ZERO) {
            return Optional.of(Trait.ZICBOZ);
        } else if (ZAWRS.contains(op)) {
            return Optional.of(Trait.ZAWRS);
        }
        return ZFA.contains(op) ? Optional.of(Trait.ZFA) : Optional.empty();
    }

    /** Whether it has the mode that this value of satp asks for. */
    public static boolean hasPaging(Profile profile, long satp) {
        return switch (Paging.topLevel(satp)) {
            case Paging.SV39_TOP_LEVEL -> true;
            case Paging.SV48_TOP_LEVEL -> profile.has(Trait.SV48);
            case Paging.SV57_TOP_LEVEL -> profile.has(Trait.SV57);
            default -> Paging.isBare(satp);
        };
    }

    public static boolean has(Profile profile, Csr csr) {
        return switch (csr) {
            case STIMECMP -> !profile.has(Trait.NO_SSTC);
            case MENVCFG, SENVCFG, MCONFIGPTR -> !profile.has(Trait.NO_ENVCFG);
            case MCOUNTINHIBIT -> !profile.has(Trait.NO_MCOUNTINHIBIT);
            default -> true;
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
