package tandem.difftest.investigate.inspect;

import java.util.LinkedHashMap;
import java.util.Map;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.State;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;

/** A copy of one hart's state, with registers and CSRs by name. */
public record HartState(Backtrace backtrace, Map<String, Long> registers, Map<String, Long> csrs) {
    /**
     * Counters are left out, since they are inputs, and so are unused PMP entries and a floating-point unit that is
     * off.
     */
    public static HartState of(Hart hart, CodeLocator locator) {
        Map<String, Long> registers = new LinkedHashMap<>();
        for (int number = 0; number < State.registerCount(hart); number++) {
            registers.put(Register.name(number), hart.register(number));
        }
        Map<String, Long> csrs = new LinkedHashMap<>();
        for (Csr csr : Csr.ALL) {
            boolean isUnused =
                    (csr.isPmp() && hart.csr(csr) == 0) || (csr.isFloat() && registers.size() == Register.COUNT);
            if (State.isComparable(csr) && !isUnused) {
                csrs.put(csr.toString(), hart.csr(csr));
            }
        }
        return new HartState(locator.backtrace(hart), registers, csrs);
    }

    public CodeLocation place() {
        return backtrace.frames().get(0).place();
    }
}
