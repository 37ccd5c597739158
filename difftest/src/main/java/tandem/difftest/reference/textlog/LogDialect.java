package tandem.difftest.reference.textlog;

import org.jspecify.annotations.Nullable;
import tandem.difftest.reference.textlog.LogEntry.Dump;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;

/** What differs between the logs of QEMU's versions. A log does not name its version, but its first dump tells. */
enum LogDialect {
    QEMU_7_2(Profile.QEMU_7_2, 0, 1 << 19),
    QEMU_10_0(Profile.QEMU_10_0, 22, 1 << 15);

    private final Profile profile;

    /** Where the privilege is among a block's flags. */
    private final int privilegeShift;

    /** Which of a block's cflags says that harts run on threads of their own. */
    private final int parallel;

    LogDialect(Profile profile, int privilegeShift, int parallel) {
        this.profile = profile;
        this.privilegeShift = privilegeShift;
        this.parallel = parallel;
    }

    /** QEMU 7.2 sets the read-only ones of mideleg at the first access, which is that of the first dump. */
    static LogDialect of(Dump first) {
        return first.get(Csr.MIDELEG) == 0 ? QEMU_7_2 : QEMU_10_0;
    }

    /** Whether a hart's first dump has the value that an instruction would read. */
    boolean showsAtReset(Csr csr, Dump first) {
        return this != QEMU_7_2 || csr != Csr.MIDELEG || first.get(csr) != 0;
    }

    Profile profile() {
        return profile;
    }

    /** Null without {@code -d exec}. */
    @Nullable
    Privilege privilege(Dump dump) {
        return dump.blockFlags.isEmpty() ? null : Privilege.of(dump.blockFlags.getAsInt() >>> privilegeShift & 3);
    }

    boolean isParallel(int compileFlags) {
        return (compileFlags & parallel) != 0;
    }
}
