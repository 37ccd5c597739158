package tandem.difftest.reference.commitlog.rules;

import java.util.OptionalLong;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.Mistake.Scope;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/** The mistakes in taking a trap, or in not taking one. A hart that is passed in is as it was before the trap. */
public final class TrapRules {
    private static final String INTERRUPT_DELEGATION = "interrupt delegation";

    private TrapRules() {}

    /** The other hart ran an instruction that must raise this exception. */
    public static Mistake missed(Hart hart, Machine machine, Instruction instruction, Trap ours) {
        String reason = reason(hart, machine, instruction, ours);
        String detail = "In %s mode, '%s' at %s must raise %s%s, and your hart ran it."
                .formatted(
                        hart.privilege(),
                        Disassembler.text(instruction.bits(), ours.epc()),
                        Hex.of(ours.epc()),
                        Cause.describe(ours.cause()),
                        ours.isPageFault() ? " for " + Hex.of(ours.tval()) : "");
        return new Mistake("missed " + reason, "No exception was raised for " + reason, detail, Scope.FLOW);
    }

    private static String reason(Hart hart, Machine machine, Instruction instruction, Trap trap) {
        return switch (Cause.of(trap.cause()).orElseThrow()) {
            case FETCH_PAGE_FAULT, LOAD_PAGE_FAULT, STORE_PAGE_FAULT ->
                PagingRules.reasonForFault(hart, machine.ram(), trap);
            case FETCH_ACCESS_FAULT, LOAD_ACCESS_FAULT, STORE_ACCESS_FAULT -> {
                long physical = hart.physical(trap.tval());
                yield machine.ram().contains(physical, 1)
                        ? "an access that PMP forbids"
                        : "an address with nothing at it";
            }
            case FETCH_MISALIGNED -> "a jump to an address that is not a multiple of four";
            case LOAD_MISALIGNED, STORE_MISALIGNED -> "an atomic access that is not aligned";
            case ILLEGAL_INSTRUCTION -> whyIllegal(hart, machine.board().profile(), instruction);
            default -> instruction.op().mnemonic();
        };
    }

    private static String whyIllegal(Hart hart, Profile profile, Instruction instruction) {
        boolean floatsAreOff = !Status.FS.isSet(hart.csr(Csr.MSTATUS));
        if (!Equipment.has(profile, instruction.op())) {
            return "an instruction that the declared hart lacks";
        } else if (instruction.accessesCsr()) {
            Csr csr = Csr.byNumber((int) instruction.immediate())
                    .filter(known -> Equipment.has(profile, known))
                    .orElse(null);
            if (csr == null) {
                return "a CSR that does not exist";
            } else if (hart.privilege().compareTo(csr.leastPrivilege()) < 0) {
                return "a CSR of a higher mode";
            } else if (csr.isReadOnly() && instruction.writesCsr()) {
                return "a write to a read-only CSR";
            }
            return csr.isFloat()
                    ? "floating point while mstatus.FS is off"
                    : csr == Csr.SATP
                            ? "satp while mstatus.TVM is set"
                            : "a counter or timer that is not enabled for the mode";
        }
        String name = instruction.op().mnemonic();
        return switch (instruction.kind()) {
            case FLOAT, FLOAT_LOAD, FLOAT_STORE ->
                floatsAreOff ? "floating point while mstatus.FS is off" : "a reserved rounding mode";
            case ILLEGAL -> "an encoding that is no instruction";
            case MRET -> "mret below machine mode";
            default -> name + (hart.privilege() == Privilege.USER ? " in user mode" : " while machine mode forbids it");
        };
    }

    /** The other hart raised an exception at an instruction that raises none. A log may not show which. */
    public static Mistake needless(Hart hart, Instruction instruction, OptionalLong cause) {
        String raised = cause.isPresent() ? Cause.describe(cause.getAsLong()) : "an exception";
        String detail = "In %s mode, '%s' at %s raised %s, and must run."
                .formatted(
                        hart.privilege(), Disassembler.text(instruction.bits(), hart.pc()), Hex.of(hart.pc()), raised);
        if (cause.orElse(Cause.ILLEGAL_INSTRUCTION.value()) != Cause.ILLEGAL_INSTRUCTION.value()) {
            return new Mistake("needless " + raised, "There was a " + raised + " without a reason", detail, Scope.FLOW);
        }
        String name = instruction.op().mnemonic();
        Extension extension = Extension.neededBy(instruction.op()).get(0);
        if (instruction.accessesCsr()) {
            String csr = Csr.describe((int) instruction.immediate());
            return new Mistake("illegal " + csr, "A legal use of " + csr + " raised an exception", detail, Scope.FLOW);
        } else if (extension == Extension.I) {
            return new Mistake(
                    "illegal " + name, name + " was treated as an illegal instruction", detail, Scope.FLOW, name);
        }
        return new Mistake(
                "illegal " + extension,
                "An instruction of " + extension.title() + " was treated as illegal",
                detail + " If your hart is meant to lack " + extension.title() + ", leave it out of --isa.",
                Scope.FLOW,
                name);
    }

    /** The other hart took an interrupt that this one cannot take now. */
    public static Mistake unwanted(Hart hart, long value) {
        Cause cause = Cause.of(value).orElse(null);
        String detail = "Your hart took %s in %s mode, with mstatus %s, mie %s and mideleg %s."
                .formatted(
                        Cause.describe(value),
                        hart.privilege(),
                        Hex.of(hart.csr(Csr.MSTATUS)),
                        Hex.of(hart.csr(Csr.MIE)),
                        Hex.of(hart.csr(Csr.MIDELEG)));
        String title;
        if (cause == null || (hart.csr(Csr.MIE) & cause.bit()) == 0) {
            title = "An interrupt was taken that mie does not enable";
        } else if (hart.privilege() == Privilege.MACHINE && (hart.csr(Csr.MIDELEG) & cause.bit()) != 0) {
            return new Mistake(
                    INTERRUPT_DELEGATION,
                    "A delegated interrupt was taken in machine mode",
                    detail + " A delegated interrupt waits until the hart has left machine mode.",
                    Scope.FLOW);
        } else if ((hart.interrupts().enabled() & cause.bit()) == 0) {
            title = "An interrupt was taken while MIE or SIE was clear";
        } else {
            title = "An interrupt was taken that is not pending";
        }
        return new Mistake(title, title, detail, Scope.FLOW);
    }

    public static Mistake outOfOrder(Cause theirs, Cause ours) {
        return new Mistake(
                "interrupt priority",
                "Interrupts were taken in the wrong order",
                "Your hart took %s while %s was pending and enabled, which comes first.".formatted(theirs, ours),
                Scope.FLOW);
    }

    public static Mistake notTaken(Hart hart, Cause interrupt) {
        return new Mistake(
                "interrupt not taken",
                "An interrupt was not taken",
                "%s is pending in mip and enabled, and your hart went on in %s mode without taking it."
                        .formatted(interrupt, hart.privilege()),
                Scope.FLOW);
    }

    public static Mistake wrongMode(Trap trap, Privilege theirs, Privilege ours) {
        String kind = trap.isInterrupt() ? "interrupt" : "exception";
        String title = ours == Privilege.SUPERVISOR
                ? "A delegated %s was taken in %s mode"
                : "An %s for machine mode was taken in %s mode";
        return new Mistake(
                trap.isInterrupt() ? INTERRUPT_DELEGATION : "exception delegation",
                title.formatted(kind, theirs),
                ("%s must go to %s mode. A trap goes to the supervisor only if it comes from below machine"
                                + " mode, and its bit in %s is set.")
                        .formatted(Cause.describe(trap.cause()), ours, trap.isInterrupt() ? "mideleg" : "medeleg"),
                Scope.FLOW);
    }

    public static Mistake wrongEntry(Trap trap, long theirs, long ours) {
        return new Mistake(
                "trap entry",
                "A trap went to the wrong address",
                ("%s led to %s, and must lead to %s. Only an interrupt adds four times its code to a vectored"
                                + " mtvec or stvec.")
                        .formatted(Cause.describe(trap.cause()), Hex.of(theirs), Hex.of(ours)),
                Scope.FLOW);
    }

    public static Mistake cause(Trap ours, long theirs) {
        String name = Cause.describe(ours.cause());
        boolean seemsUnknown = theirs == Cause.ILLEGAL_INSTRUCTION.value();
        return new Mistake(
                seemsUnknown ? "illegal in place of another" : "cause of " + name,
                seemsUnknown
                        ? "An instruction that must raise another exception was treated as illegal"
                        : name + " was given the wrong cause",
                "The trap at %s had the cause %s, and must have %s."
                        .formatted(Hex.of(ours.epc()), Cause.describe(theirs), name),
                Scope.CSR);
    }

    public static Mistake epc(Trap ours, long theirs) {
        String kind = ours.isInterrupt() ? "interrupt" : "exception";
        long excess = theirs - ours.epc();
        String fault = excess > -Long.BYTES && excess < Long.BYTES
                ? Math.abs(excess) + (excess < 0 ? " too low" : " too high")
                : "wrong";
        return new Mistake(
                kind + " epc",
                "An %s's epc was %s".formatted(kind, fault),
                "After %s the epc was %s, and must be %s: the address of the instruction that %s."
                        .formatted(
                                Cause.describe(ours.cause()),
                                Hex.of(theirs),
                                Hex.of(ours.epc()),
                                ours.isInterrupt() ? "was about to run" : "raised it"),
                Scope.CSR);
    }

    public static Mistake tval(Trap ours, long theirs) {
        String name = Cause.describe(ours.cause());
        String detail = "After %s at %s, tval was %s, and must be %s."
                .formatted(name, Hex.of(ours.epc()), Hex.of(theirs), Hex.of(ours.tval()));
        return theirs == 0
                ? new Mistake(
                        "zero tval",
                        "tval was zero",
                        detail + " A hart may leave it zero. If yours is meant to, give --choices zero-tval.",
                        Scope.CSR)
                : new Mistake("tval of " + name, "tval was wrong after " + name, detail, Scope.CSR);
    }
}
