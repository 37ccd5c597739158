package tandem.difftest.guest;

import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;

/**
 * Finds out whether a kernel needs PMP, and which virtio transport it drives, by starting it on the emulator. QEMU
 * answers a wrong guess at either with silence.
 */
public final class BoardProbe {
    private static final int MACHINE_MODE_PATIENCE = 2_000_000;
    private static final long SLICE = 100_000;
    private static final long DRIVER_PATIENCE = 20_000_000;
    private static final long BOOT_PATIENCE = 5_000_000_000L;

    /** The probe is too short to repay compiling any but the hottest loops. */
    private static final int TRANSLATION_THRESHOLD = 1_000_000;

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
        Machine machine = guest.load(trial);
        boolean hasPmp = !leavesMachineModeWithoutPmp(machine.harts().get(0));
        if (!hasPmp) {
            machine = guest.load(trial.withPmp(false));
        }
        return wanted.withPmp(hasPmp).withLegacyVirtio(guest.hasDisk() && rejectsModernVirtio(guest, machine, control));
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
        machine.use(control.engine().orElse(Engine.TRANSLATOR), TRANSLATION_THRESHOLD);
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
