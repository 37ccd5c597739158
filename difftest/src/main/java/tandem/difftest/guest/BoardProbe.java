package tandem.difftest.guest;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;
import tandem.difftest.io.UserCache;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * Finds out whether a kernel needs PMP, and which virtio transport it drives, by starting it on the emulator. QEMU
 * answers a wrong guess at either with silence. An answer that took long to find is kept in the cache.
 */
public final class BoardProbe {
    private static final int MACHINE_MODE_PATIENCE = 2_000_000;
    private static final long SLICE = 100_000;
    private static final long DRIVER_PATIENCE = 20_000_000;
    private static final long BOOT_PATIENCE = 5_000_000_000L;

    private static final long WORTH_KEEPING = 10_000_000;
    private static final String CACHE = "boards-1";
    private static final Pattern ANSWER = Pattern.compile("pmp (true|false), legacy (true|false)");

    private BoardProbe() {}

    /** {@code wanted}, with the PMP and virtio settings that this guest needs. */
    public static Board fit(Guest guest, Board wanted, RunControl control) {
        Board trial = wanted.withHarts(1).withPmp(true).withLegacyVirtio(false);
        if (guest.boot().isPresent()) {
            // Linux drives both transports, and comes as a flat image. Legacy is QEMU's default.
            Machine booting = guest.load(trial.withProfile(Boot.PROFILE));
            boolean isLegacy = !guest.hasDisk()
                    || guest.kernel().symbols().isEmpty()
                    || rejectsModernVirtio(guest, booting, control);
            return wanted.withProfile(Boot.PROFILE).withPmp(true).withLegacyVirtio(isLegacy);
        }
        String question = question(guest, trial);
        Matcher kept = ANSWER.matcher(UserCache.recall(CACHE, question).orElse(""));
        if (kept.matches()) {
            return wanted.withPmp(Boolean.parseBoolean(kept.group(1)))
                    .withLegacyVirtio(Boolean.parseBoolean(kept.group(2)));
        }
        Machine machine = guest.load(trial);
        boolean hasPmp = !leavesMachineModeWithoutPmp(machine.harts().get(0));
        if (!hasPmp) {
            machine = guest.load(trial.withPmp(false));
        }
        boolean isLegacy = guest.hasDisk() && rejectsModernVirtio(guest, machine, control);
        if (machine.virtio().accesses() > 0 && machine.clock().instructions() > WORTH_KEEPING) {
            UserCache.keep(CACHE, question, "pmp " + hasPmp + ", legacy " + isLegacy);
        }
        return wanted.withPmp(hasPmp).withLegacyVirtio(isLegacy);
    }

    /** Two checksums with different polynomials, since a cryptographic one would take longer than it is worth. */
    private static String question(Guest guest, Board trial) {
        StringBuilder question =
                new StringBuilder().append(guest.disk().length).append(' ').append(trial.ramBytes());
        for (Checksum checksum : List.of(new CRC32(), new CRC32C())) {
            checksum.update(guest.kernel().bytes());
            question.append(' ').append(checksum.getValue());
        }
        return question.append(' ')
                .append(trial.profile().traits())
                .append('\n')
                .toString();
    }

    private static boolean leavesMachineModeWithoutPmp(Hart hart) {
        for (int i = 0; i < MACHINE_MODE_PATIENCE && hart.privilege() == Privilege.MACHINE && hart.step(); i++) {
            Instruction instruction = Instruction.decode(hart.commit().bits);
            if (instruction.op() == Op.MRET && hart.commit().trapped) {
                return true;
            }
            boolean usesPmp = instruction.accessesCsr()
                    && Csr.byNumber((int) instruction.immediate())
                            .filter(Csr::isPmp)
                            .isPresent();
            if (usesPmp || hart.isWaiting() || hart.pc() == hart.commit().pc) {
                break;
            }
        }
        return false;
    }

    /** A driver that has looked at the device, and then sets no queue up, wants the other transport. */
    private static boolean rejectsModernVirtio(Guest guest, Machine machine, RunControl control) {
        control.engine().ifPresent(machine::use);
        GuestMonitor monitor = new GuestMonitor(machine, guest);
        long deadline = BOOT_PATIENCE;
        for (long spent = 0; spent < deadline && monitor.poll().isEmpty(); spent += SLICE) {
            control.checkTime();
            machine.run(SLICE);
            if (machine.virtio().usedIndexAddress().isPresent()) {
                return false;
            }
            if (machine.virtio().accesses() > 0) {
                deadline = Math.min(deadline, spent + DRIVER_PATIENCE);
            }
        }
        return machine.virtio().accesses() > 0;
    }
}
