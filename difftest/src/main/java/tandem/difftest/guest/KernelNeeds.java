package tandem.difftest.guest;

import java.util.Optional;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/**
 * Finds out whether a kernel cannot start for want of something that an older QEMU lacks, by starting it on an emulator
 * that lacks the same. On QEMU itself such a kernel only falls silent. One that handles the trap and goes on is let be.
 */
public final class KernelNeeds {
    private static final long PATIENCE = 2_000_000;
    private static final long SLICE = 10_000;

    private final Machine machine;
    private final Hart hart;
    private final GuestMonitor monitor;
    private Optional<String> need = Optional.empty();

    /** Whether it has been seen outside machine mode since it met the lack. */
    private boolean hasGoneOn;

    private KernelNeeds(Guest guest, Board board) {
        this.machine = guest.load(board.withHarts(1));
        this.hart = machine.harts().get(0);
        machine.use(Engine.INTERPRETER);
        machine.onTrap((unused, from, trap) -> trapped(from, trap));
        this.monitor = new GuestMonitor(machine, guest);
    }

    /** A clause that starts with "the kernel needs". */
    public static Optional<String> unmet(Guest guest, Board board) {
        Profile profile = board.profile();
        boolean lacksSomething = !Equipment.isComplete(profile) || profile.has(Trait.MRET_NEEDS_PMP);
        return lacksSomething && guest.boot().isEmpty() ? new KernelNeeds(guest, board).start() : Optional.empty();
    }

    private Optional<String> start() {
        Machine.Stop stop = Machine.Stop.BUDGET;
        for (long spent = 0; spent < PATIENCE && stop != Machine.Stop.ASLEEP; spent += SLICE) {
            stop = machine.run(SLICE);
            Optional<Ending> ending = monitor.poll();
            if (ending.isPresent()) {
                boolean hasReported = ending.get() instanceof Ending.Finished || ending.get() instanceof Ending.Failed;
                return need.filter(unused -> !hasGoneOn && !hasReported);
            }
            hasGoneOn |= need.isPresent() && hart.privilege() != Privilege.MACHINE && !isStuck();
        }
        boolean isAsleep = stop == Machine.Stop.ASLEEP;
        return need.filter(unused -> !hasGoneOn && (isAsleep || isStuck()));
    }

    /** Whether the next instruction leads to itself, or cannot be fetched. */
    private boolean isStuck() {
        long pc = hart.pc();
        return !hart.step() || hart.pc() == pc;
    }

    private void trapped(Privilege from, Trap trap) {
        if (trap.is(Cause.ILLEGAL_INSTRUCTION)) {
            need = need.or(() -> instructionAt(from, trap.epc()).flatMap(this::needOf));
        } else if (!trap.isFetchFault() && need.isPresent()) {
            hasGoneOn = true;
        }
    }

    /** An old hart leaves no instruction in tval. */
    private Optional<Instruction> instructionAt(Privilege mode, long pc) {
        long satp = mode == Privilege.MACHINE ? 0 : hart.csr(Csr.SATP);
        long physical = PageWalk.of(machine.ram(), satp, pc).physical().orElse(0);
        return machine.ram().contains(physical, Integer.BYTES)
                ? Optional.of(Instruction.decode(machine.ram().readInt(physical)))
                : Optional.empty();
    }

    private Optional<String> needOf(Instruction instruction) {
        Profile profile = machine.board().profile();
        if (instruction.op() == Op.MRET
                && profile.has(Trait.MRET_NEEDS_PMP)
                && !machine.board().hasPmp()) {
            return Optional.of("the kernel needs a QEMU that lets it leave machine mode without setting up PMP,"
                    + " such as 5.2, or 7.2 and later");
        } else if (!Equipment.has(profile, instruction.op())) {
            return Optional.of("the kernel needs bit manipulation (it uses "
                    + instruction.op().mnemonic() + "), and so QEMU 7.2 or later");
        }
        return Csr.byNumber((int) instruction.immediate())
                .filter(csr -> instruction.accessesCsr() && !Equipment.has(profile, csr))
                .map(csr -> csr == Csr.STIMECMP || csr == Csr.MENVCFG
                        ? "the kernel needs Sstc for its timer (it uses " + csr + "), and so QEMU 7.2 or later with"
                                + " Sstc on"
                        : "the kernel needs the CSR " + csr + ", and so QEMU 7.2 or later");
    }
}
