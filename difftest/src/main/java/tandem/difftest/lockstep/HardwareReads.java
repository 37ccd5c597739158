package tandem.difftest.lockstep;

import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Bus;

/** Names a wrong value after the device or the clock that it was read from. */
final class HardwareReads {
    private static final String BACKWARDS = "The time that was reported runs backwards. An earlier reading, or a timer"
            + " that has fired, showed it to be at least Tandem's.";

    private HardwareReads() {}

    /** The same difference, in those terms if they apply to this instruction. */
    static Difference name(Difference difference, Commit ours, Machine machine) {
        long reference = difference.reference();
        long actual = difference.actual();
        Bus.Region region = ours.loads() ? machine.bus().regionAt(ours.physical, ours.size) : null;
        if (region != null && difference.field().equals(StepCheck.LOADED)) {
            String field = region.name() + " " + region.device().registerName(ours.physical - region.base());
            boolean isEarlier = ReferenceTime.isClock(ours.physical) && reference - actual < 0;
            return new Difference(Kind.DEVICE, field, reference, actual, isEarlier ? BACKWARDS : "");
        }
        Instruction instruction = Instruction.decode(ours.bits);
        if (!instruction.accessesCsr() || !difference.field().equals(Register.name(ours.rd))) {
            return difference;
        }
        Csr csr = Csr.byNumber((int) instruction.immediate()).orElse(null);
        if (csr == Csr.TIME && reference - actual < 0) {
            return new Difference(Kind.CSR, csr.toString(), reference, actual, BACKWARDS);
        }
        return csr == Csr.MIP || csr == Csr.SIP ? pending(csr, reference, actual, machine) : difference;
    }

    static Difference pending(Csr csr, long reference, long actual, Machine machine) {
        return new Difference(
                Kind.CSR, csr.toString(), reference, actual, InterruptText.difference(reference, actual, machine));
    }
}
