package tandem.difftest.reference.commitlog;

import java.util.Optional;
import tandem.difftest.io.Text;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** Notices a guest that sets a timer whose interrupt never comes, since no check can demand that time should pass. */
final class TimerWatch {
    private static final long MTIMECMP = Board.CLINT + 0x4000;
    private static final long TIMERS = Cause.MACHINE_TIMER_INTERRUPT.bit() | Cause.SUPERVISOR_TIMER_INTERRUPT.bit();

    private final Machine machine;
    private long setAt = -1;
    private boolean hasFired;

    TimerWatch(Machine machine) {
        this.machine = machine;
        machine.onTrap((hart, from, trap) ->
                hasFired |= trap.is(Cause.MACHINE_TIMER_INTERRUPT) || trap.is(Cause.SUPERVISOR_TIMER_INTERRUPT));
    }

    /** A deadline of all ones is how a timer is turned off. */
    void after(Hart hart, Instruction instruction) {
        Commit commit = hart.commit();
        boolean setsClint = commit.stores()
                && commit.physical == MTIMECMP + (long) Long.BYTES * hart.id()
                && Alu.signExtend(commit.stored, commit.size) != -1;
        boolean setsSstc = instruction.writesCsr()
                && instruction.immediate() == Csr.STIMECMP.number()
                && hart.csr(Csr.STIMECMP) != -1;
        if (setAt < 0 && (setsClint || setsSstc)) {
            setAt = machine.clock().instructions();
        }
    }

    Optional<String> note() {
        if (setAt < 0 || hasFired || machine.harts().stream().allMatch(hart -> (hart.csr(Csr.MIE) & TIMERS) == 0)) {
            return Optional.empty();
        }
        return Optional.of(("The guest set a timer, and no timer interrupt came in the %s after that. Either the run is"
                        + " too short for one, or your machine's time does not move.")
                .formatted(Text.count(machine.clock().instructions() - setAt, "instruction")));
    }
}
