package tandem.difftest.reference.textlog;

import org.jspecify.annotations.Nullable;
import tandem.difftest.reference.textlog.LogEntry.Dump;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;

/** What differs between the logs of QEMUs. A log does not name its QEMU, so this is learnt from its first dump. */
final class LogDialect {
    /** The cflag for harts on threads of their own has had two places. A first block has the other one clear. */
    private static final int PARALLEL = 1 << 15 | 1 << 19;

    private static final int PRIVILEGE_SHIFT_BEFORE_10 = 24;
    private static final long MISA_HYPERVISOR = 1 << ('H' - 'A');

    private final Dump first;

    /** Where the privilege is among a block's flags. */
    private final int privilegeShift;

    /**
     * A hart starts in machine mode, which is two ones side by side. The lowest pair is an index into QEMU's TLBs, and
     * serves only where there is no other.
     */
    LogDialect(Dump first) {
        this.first = first;
        int flags = first.blockFlags.orElse(0);
        int pairs = flags & (flags >>> 1);
        this.privilegeShift = pairs == 0 ? 0 : Integer.numberOfTrailingZeros(Integer.highestOneBit(pairs));
    }

    /**
     * Whether a dump has the value that an instruction would read. Up to QEMU 8.2, printing a hart for the first time
     * is what sets the fixed ones of mideleg. A QEMU too old to print mscratch prints an unused variable as mtval.
     */
    boolean shows(Csr csr, Dump dump, boolean isHartsFirst) {
        return switch (csr) {
            case MIDELEG -> !isHartsFirst || dump.get(csr) != 0;
            case MTVAL -> dump.has(Csr.MSCRATCH);
            default -> true;
        };
    }

    /** That of the QEMU whose logs this one is most like. */
    Profile likeliestProfile() {
        if (first.has(Csr.MISA)) {
            return withShownExtensions(Profile.QEMU_11_1);
        } else if (first.get(Csr.MSTATUS) == 0) {
            return Profile.QEMU_5_2;
        } else if (!first.fields.get(DumpFields.FIRST_HYPERVISOR_CSR)) {
            return Profile.QEMU_6_2;
        }
        boolean isBefore9 = first.get(Csr.MIDELEG) == 0;
        if (privilegeShift == PRIVILEGE_SHIFT_BEFORE_10) {
            return isBefore9 ? Profile.QEMU_8_2 : Profile.QEMU_9_2;
        }
        return isBefore9 ? Profile.QEMU_7_2 : Profile.QEMU_10_0;
    }

    /** For a dump that lists every CSR. The only bit that menvcfg has at reset is that of Svadu. */
    private Profile withShownExtensions(Profile usual) {
        Profile profile = first.has(Csr.STIMECMP) ? usual : usual.with(Trait.NO_SSTC);
        profile = first.get(Csr.MENVCFG) != 0 ? profile : profile.without(Trait.SVADU);
        return (first.get(Csr.MISA) & MISA_HYPERVISOR) != 0
                ? profile
                : profile.with(Trait.NO_HYPERVISOR, Trait.MIE_LACKS_GUEST_BITS);
    }

    /** Null where the dump does not show it, and there is no {@code -d exec}. */
    @Nullable
    Privilege privilege(Dump dump) {
        if (dump.privilege != null || dump.blockFlags.isEmpty()) {
            return dump.privilege;
        }
        return Privilege.of(dump.blockFlags.getAsInt() >>> privilegeShift & 3);
    }

    /** QEMU 5.2 links blocks even of one instruction, and then logs none but the first. */
    boolean needsNochain() {
        return !first.has(Csr.MSCRATCH);
    }

    /** Whether the log says how QEMU ran its harts. */
    boolean showsThreads() {
        return first.compileFlags != 0;
    }

    boolean isParallel() {
        return (first.compileFlags & PARALLEL) != 0;
    }
}
