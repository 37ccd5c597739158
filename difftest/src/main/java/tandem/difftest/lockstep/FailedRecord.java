package tandem.difftest.lockstep;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.ValuePair;
import tandem.difftest.trace.verdict.ValuePair.Group;
import tandem.difftest.trace.verdict.ValuePair.Standing;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;

/** What the reference said in the record that failed, to be set beside the emulator's state. */
final class FailedRecord {
    private static final String PC = "pc";
    private static final String PRIVILEGE = "privilege";

    private final List<ValuePair> effects = new ArrayList<>();

    /** Registers and CSRs, by name. */
    private final Map<String, Long> reported = new HashMap<>();

    /** The registers that either side wrote in the instruction that failed. */
    private final Set<Integer> written = new HashSet<>();

    void note(Step step, Commit ours) {
        Commit theirs = step.commit;
        written.add(ours.rd);
        effect(PC, true, theirs.pc, ours.pc);
        effect(
                "instruction",
                step.knows(Step.BITS),
                Integer.toUnsignedLong(theirs.bits),
                Integer.toUnsignedLong(ours.bits));
        if (step.knows(Step.RESULT) && !theirs.trapped && theirs.rd != 0) {
            reported.put(Register.name(theirs.rd), theirs.result);
        }
        if ((theirs.fcsr | ours.fcsr) != 0) {
            effect(Csr.FCSR.toString(), step.knows(Step.FCSR) && !theirs.trapped, theirs.fcsr, ours.fcsr);
        }
        if (ours.access != 0) {
            boolean both = !theirs.trapped && theirs.access == ours.access && step.knows(Step.ADDRESS);
            boolean physical = both && step.knows(Step.PHYSICAL);
            effect("address", both, theirs.address, ours.address);
            effect("physical address", physical, theirs.physical, ours.physical);
            effect("size", physical, theirs.size, ours.size);
            if (ours.loads()) {
                effect(StepCheck.LOADED, physical, theirs.loaded, ours.loaded);
            }
            if (ours.stores()) {
                effect("stored value", both && step.knows(Step.STORED), theirs.stored, ours.stored);
            }
        }
    }

    void note(State state) {
        reported.put(PC, state.pc);
        if (state.privilege != null) {
            reported.put(PRIVILEGE, (long) state.privilege.code());
        }
        for (int number = 1; number < state.registerCount; number++) {
            reported.put(Register.name(number), state.registers[number]);
        }
        Csr.ALL.stream().filter(state::has).forEach(csr -> reported.put(csr.toString(), state.get(csr)));
    }

    /** If the emulator took no trap there is nothing to set beside the reference's, and the difference describes it. */
    void note(Trap theirs, @Nullable Trap ours) {
        if (ours != null) {
            effects.add(compared(Group.TRAP, "cause", theirs.cause(), ours.cause(), 0));
            effects.add(compared(Group.TRAP, "epc", theirs.epc(), ours.epc(), 0));
            effects.add(compared(Group.TRAP, "tval", theirs.tval(), ours.tval(), 0));
        }
    }

    List<ValuePair> beside(Hart hart, Difference difference, boolean isVerified) {
        if (difference.kind() == Kind.PC) {
            reported.put(PC, difference.reference());
        }
        // Where only one side trapped, the other may have written a register that nothing has compared.
        boolean matched = isVerified
                && difference.kind() != Kind.DIGEST
                && !difference.field().equals(Difference.TRAPPED);
        List<ValuePair> all = new ArrayList<>(effects);
        all.add(state(Group.REGISTER, PC, hart.pc(), 0, Standing.UNKNOWN));
        for (int number = 1; number < State.registerCount(hart); number++) {
            Standing unreported = matched && !written.contains(number) ? Standing.MATCHED_EARLIER : Standing.UNKNOWN;
            all.add(state(Group.REGISTER, Register.name(number), hart.register(number), 0, unreported));
        }
        all.add(state(Group.CSR, PRIVILEGE, hart.privilege().code(), 0, Standing.UNKNOWN));
        for (Csr csr : Csr.ALL) {
            if (State.TRAP_CSRS.contains(csr) || (State.isComparable(csr) && reported.containsKey(csr.toString()))) {
                all.add(state(
                        Group.CSR,
                        csr.toString(),
                        hart.csr(csr),
                        difference.field().equals(csr.toString()) ? 0 : csr.hardwareBits(),
                        Standing.UNKNOWN));
            }
        }
        return all;
    }

    private void effect(String name, boolean isKnown, long reference, long actual) {
        effects.add(
                isKnown
                        ? compared(Group.INSTRUCTION, name, reference, actual, 0)
                        : new ValuePair(Group.INSTRUCTION, name, OptionalLong.empty(), actual, Standing.UNKNOWN));
    }

    private ValuePair state(Group group, String name, long actual, long inputBits, Standing unreported) {
        Long reference = reported.get(name);
        return reference == null
                ? new ValuePair(group, name, OptionalLong.empty(), actual, unreported)
                : compared(group, name, reference, actual, inputBits);
    }

    private static ValuePair compared(Group group, String name, long reference, long actual, long inputBits) {
        Standing standing = reference == actual
                ? Standing.EQUAL
                : ((reference ^ actual) & ~inputBits) == 0 ? Standing.INPUT : Standing.DIFFERENT;
        return new ValuePair(group, name, OptionalLong.of(reference), actual, standing);
    }
}
