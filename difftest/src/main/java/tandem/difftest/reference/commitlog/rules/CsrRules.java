package tandem.difftest.reference.commitlog.rules;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.Mistake.Scope;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.isa.Trap;

/**
 * The mistakes in one hart's CSRs. A wrong value shows when it is read, so this remembers what last changed each CSR
 * and each field of mstatus, and blames that.
 */
public final class CsrRules {
    private static final List<Status> FIELDS = List.of(Status.values());
    private static final long XLEN = Status.maskOf(Status.UXL, Status.SXL);
    private static final long MACHINE_STACK = Status.maskOf(Status.MIE, Status.MPIE, Status.MPP);
    private static final long SUPERVISOR_STACK = Status.maskOf(Status.SIE, Status.SPIE, Status.SPP);
    private static final long SHARED =
            SUPERVISOR_STACK | Status.maskOf(Status.FS, Status.SUM, Status.MXR, Status.SD, Status.UXL);

    private final Map<Status, Change> fields = new EnumMap<>(Status.class);
    private final Map<Csr, Change> registers = new EnumMap<>(Csr.class);

    /** What had last changed the MPP or SPP that the latest return used. */
    private @Nullable Change modeBeforeReturn;

    private sealed interface Change {}

    /** {@code name} is the one that the instruction used, which may be a view's. */
    private record Written(Csr name) implements Change {}

    private record Entered(Trap trap) implements Change {}

    private record Ran(Op op) implements Change {}

    /** An earlier mistake has hidden what the value should be. */
    private record Unknown() implements Change {}

    /** Told of each instruction but the plain ones, with the value that it had in rs1. */
    public void ran(Instruction instruction, long first) {
        Kind kind = instruction.kind();
        if (instruction.accessesCsr() && instruction.rd() != 0) {
            // What has been seen under one name can differ under the other only if the two are kept apart.
            Csr.byNumber((int) instruction.immediate())
                    .filter(csr -> holder(csr) == Csr.MSTATUS)
                    .ifPresent(csr -> note(SHARED & ~Status.FS.mask(), new Written(csr)));
        }
        if (instruction.writesCsr()) {
            long touched = kind == Kind.CSR_SWAP ? -1 : instruction.readsRs1() ? first : instruction.rs1();
            Csr.byNumber((int) instruction.immediate()).ifPresent(csr -> wrote(csr, touched));
        } else if (instruction.returnsFromTrap()) {
            modeBeforeReturn = fields.get(kind == Kind.MRET ? Status.MPP : Status.SPP);
            note(
                    (kind == Kind.MRET ? MACHINE_STACK : SUPERVISOR_STACK) | Status.MPRV.mask(),
                    new Ran(instruction.op()));
        } else if (kind == Kind.FLOAT || kind == Kind.FLOAT_LOAD) {
            registers.put(Csr.FCSR, new Ran(instruction.op()));
            fields.put(Status.FS, new Ran(instruction.op()));
        }
    }

    private void wrote(Csr csr, long bits) {
        if (holder(csr) == Csr.MSTATUS) {
            note(csr == Csr.SSTATUS ? bits & SHARED : bits, new Written(csr));
        } else {
            registers.put(holder(csr), new Written(csr));
        }
    }

    public void entered(Trap trap, Privilege handler) {
        note(stackOf(handler), new Entered(trap));
        trapRegisters(handler).forEach(csr -> registers.put(csr, new Entered(trap)));
    }

    /** After a trap or a return that only the other hart made, and of which the log shows too little. */
    public void forget(Privilege handler) {
        note(stackOf(handler), new Unknown());
        trapRegisters(handler).forEach(csr -> registers.put(csr, new Unknown()));
    }

    private static long stackOf(Privilege handler) {
        return handler == Privilege.MACHINE ? MACHINE_STACK : SUPERVISOR_STACK;
    }

    private static List<Csr> trapRegisters(Privilege handler) {
        return handler == Privilege.MACHINE
                ? List.of(Csr.MEPC, Csr.MCAUSE, Csr.MTVAL)
                : List.of(Csr.SEPC, Csr.SCAUSE, Csr.STVAL);
    }

    private void note(long bits, Change change) {
        for (Status field : FIELDS) {
            if (field.isSet(bits)) {
                fields.put(field, change);
            }
        }
    }

    /** What it means that this CSR shows another value. There may be several mistakes in it, or only old ones. */
    public List<Mistake> explain(Csr csr, long theirs, long ours) {
        String values = "%s is %s, and must be %s.".formatted(csr, Hex.of(theirs), Hex.of(ours));
        if (holder(csr) == Csr.MSTATUS) {
            return explainStatus(csr, theirs, ours, values);
        }
        Change change = registers.get(holder(csr));
        if (change instanceof Unknown) {
            return List.of();
        } else if (change instanceof Entered entered) {
            return List.of(
                    switch (csr) {
                        case MEPC, SEPC -> TrapRules.epc(entered.trap, theirs);
                        case MCAUSE, SCAUSE -> TrapRules.cause(entered.trap, theirs);
                        default -> TrapRules.tval(entered.trap, theirs);
                    });
        } else if (change instanceof Ran ran) {
            String name = ran.op.mnemonic();
            return List.of(new Mistake(
                    name + " flags",
                    name + " raised the wrong floating-point flags",
                    values + " From bit 4 down, the flags are NV, DZ, OF, UF and NX.",
                    Scope.REGISTER,
                    name));
        } else if (csr == Csr.SIE || csr == Csr.SIP) {
            return List.of(notAView(csr, values));
        } else if (change instanceof Written written && written.name != csr) {
            return List.of(notAView(csr == holder(csr) ? written.name : csr, values));
        }
        return List.of(change == null ? atReset(csr, values) : notKept(csr, values));
    }

    private List<Mistake> explainStatus(Csr csr, long theirs, long ours, String values) {
        long differing = theirs ^ ours;
        Map<String, Mistake> found = new LinkedHashMap<>();
        for (Status field : FIELDS) {
            boolean followsAnother = field == Status.SD && Status.FS.isSet(differing);
            if (field.isSet(differing) && !followsAnother && !(fields.get(field) instanceof Unknown)) {
                String detail = "%s.%s is %d, and must be %d. The whole of %s"
                        .formatted(csr, field, field.get(theirs), field.get(ours), values);
                Mistake mistake = explain(csr, field, detail);
                found.putIfAbsent(mistake.cause(), mistake);
            }
        }
        if ((differing & ~Status.maskOf(Status.values())) != 0) {
            found.put("", new Mistake("status reserved", csr + " has reserved bits set", values, Scope.CSR));
        }
        return List.copyOf(found.values());
    }

    /** The same for one field of mstatus, which was seen through this name. */
    private Mistake explain(Csr csr, Status field, String detail) {
        Change change = fields.get(field);
        if (field.isSet(XLEN) && (csr == Csr.MSTATUS || field == Status.UXL)) {
            return new Mistake(
                    "status xlen",
                    "UXL and SXL do not say that the hart has 64 bits",
                    detail + " On RV64 both fields hold 2, whatever is written.",
                    Scope.CSR);
        } else if ((csr == Csr.SSTATUS && !field.isSet(SHARED))
                || (change instanceof Written written && written.name != csr)) {
            return notAView(Csr.SSTATUS, detail);
        } else if (field == Status.SD) {
            return new Mistake("status summary", "SD does not say whether FS is dirty", detail, Scope.CSR);
        } else if (change instanceof Entered entered) {
            return new Mistake(
                    "trap " + field,
                    "A trap left " + field + " wrong",
                    detail + " The trap was " + Cause.describe(entered.trap.cause()) + ".",
                    Scope.CSR);
        } else if (change instanceof Ran ran) {
            String doer = field == Status.FS ? "A floating-point instruction" : ran.op.mnemonic();
            return new Mistake(doer + " " + field, doer + " left " + field + " wrong", detail, Scope.CSR);
        }
        return change == null ? atReset(csr, detail) : notKept(Csr.MSTATUS, detail);
    }

    /** An mret or sret went to another mode. */
    public Mistake wrongMode(Instruction xret, Privilege theirs, Privilege ours) {
        boolean isMachine = xret.kind() == Kind.MRET;
        Status field = isMachine ? Status.MPP : Status.SPP;
        String name = xret.op().mnemonic();
        String detail = "%s went to %s mode, and %s names %s mode.".formatted(name, theirs, field, ours);
        Csr csr = isMachine ? Csr.MSTATUS : Csr.SSTATUS;
        if (modeBeforeReturn instanceof Written written && written.name != csr) {
            Mistake view = notAView(Csr.SSTATUS, detail);
            return new Mistake(view.cause(), view.title(), view.detail(), Scope.FLOW);
        }
        return new Mistake(name + " mode", name + " went to the wrong mode", detail, Scope.FLOW);
    }

    /** An mret or sret went to another address. After a trap, that shows the epc which the trap left. */
    public Mistake wrongReturn(Instruction xret, long theirs, long ours) {
        Csr epc = xret.kind() == Kind.MRET ? Csr.MEPC : Csr.SEPC;
        String name = xret.op().mnemonic();
        return registers.get(epc) instanceof Entered entered
                ? TrapRules.epc(entered.trap, theirs)
                : new Mistake(
                        name + " target",
                        name + " did not go to " + epc,
                        "%s went to %s, and %s is %s.".formatted(name, Hex.of(theirs), epc, Hex.of(ours)),
                        Scope.FLOW);
    }

    private static Mistake notAView(Csr view, String values) {
        return new Mistake(
                view + " view",
                view + " is not a view of " + holder(view),
                values + " They are two names for one register, so a write to either shows in both."
                        + (view == Csr.SIE || view == Csr.SIP
                                ? " A bit of " + view + " is read-only zero unless mideleg delegates its interrupt."
                                : ""),
                Scope.CSR);
    }

    private static Mistake notKept(Csr csr, String values) {
        return new Mistake(csr + " write", "A write left " + csr + " wrong", values, Scope.CSR);
    }

    private static Mistake atReset(Csr csr, String values) {
        return new Mistake(
                holder(csr) + " unwritten", csr + " is wrong where nothing has written it", values, Scope.CSR);
    }

    private static Csr holder(Csr csr) {
        return switch (csr) {
            case SSTATUS -> Csr.MSTATUS;
            case SIE -> Csr.MIE;
            case SIP -> Csr.MIP;
            case FFLAGS, FRM -> Csr.FCSR;
            default -> csr;
        };
    }
}
