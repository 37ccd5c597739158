package tandem.difftest.reference.commitlog.rules;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.Mistake.Scope;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Register;

/**
 * The mistakes in what one instruction computes, loads and stores, and in where it leads.
 *
 * @param first the value of rs1 before it ran
 * @param second that of rs2
 */
public record InstructionRules(Instruction instruction, long pc, long first, long second) {
    private static final Set<Op> DIVISIONS =
            EnumSet.of(Op.DIV, Op.DIVU, Op.REM, Op.REMU, Op.DIVW, Op.DIVUW, Op.REMW, Op.REMUW);
    private static final long UPPER_HALF = -1L << Integer.SIZE;

    public Mistake result(long theirs, long ours) {
        String detail = "%s gave %s, and must give %s.".formatted(withOperands(), Hex.of(theirs), Hex.of(ours));
        boolean foundOtherBytes = instruction.size() > 0
                && instruction.kind() != Kind.FLOAT
                && Alu.truncate(theirs ^ ours, instruction.size()) != 0;
        return mistake("result", resultTitle(theirs, ours), detail, foundOtherBytes ? Scope.MEMORY : Scope.REGISTER);
    }

    private String resultTitle(long theirs, long ours) {
        Kind kind = instruction.kind();
        int size = instruction.size();
        if (kind == Kind.STORE_CONDITIONAL) {
            return theirs == 0 ? "succeeded without a reservation" : "gave the wrong result";
        } else if (kind == Kind.JUMP || kind == Kind.JUMP_REGISTER) {
            return "saved the wrong return address";
        } else if (Register.isFloat(instruction.rd())) {
            return floatTitle(theirs, ours);
        } else if (size > 0 && kind != Kind.FLOAT) {
            boolean hasBytes = Alu.truncate(theirs ^ ours, size) == 0;
            String extension = kind == Kind.LOAD_UNSIGNED ? "zero" : "sign";
            return hasBytes ? "did not " + extension + "-extend what it loaded" : "did not load what is in memory";
        } else if (DIVISIONS.contains(instruction.op()) && second == 0) {
            return "gave the wrong result for a division by zero";
        }
        boolean isOfWords = kind == Kind.FLOAT || instruction.op().mnemonic().endsWith("w");
        return isOfWords && (int) theirs == ours ? "did not sign-extend its 32-bit result" : "gave the wrong result";
    }

    private String floatTitle(long theirs, long ours) {
        boolean isSingle = instruction.size() == Integer.BYTES;
        if (isSingle && (theirs | UPPER_HALF) == ours) {
            return "did not NaN-box its result";
        } else if (instruction.kind() == Kind.FLOAT_LOAD) {
            return "did not load what is in memory";
        } else if (ours
                == (isSingle ? UPPER_HALF | Float.floatToIntBits(Float.NaN) : Double.doubleToLongBits(Double.NaN))) {
            return "did not give the canonical NaN";
        }
        return theirs - ours == 1 || ours - theirs == 1 ? "rounded the wrong way" : "gave the wrong result";
    }

    public Mistake destination(int theirs, int ours) {
        return mistake(
                "destination",
                "wrote the wrong register",
                "%s wrote %s, and must write %s.".formatted(text(), registerName(theirs), registerName(ours)),
                Scope.REGISTER);
    }

    private static String registerName(int number) {
        return number == 0 ? "no register" : Register.name(number);
    }

    /** The two are sets of {@link Commit#LOADS} and {@link Commit#STORES}. */
    public Mistake accesses(int theirs, int ours) {
        if (instruction.kind() == Kind.STORE_CONDITIONAL && ours == 0) {
            return result(0, 1);
        }
        List<String> names = List.of("no access", "a load", "a store", "a load and a store");
        return mistake(
                "access",
                "made the wrong accesses to memory",
                "%s showed %s, and must make %s.".formatted(text(), names.get(theirs), names.get(ours)),
                Scope.MEMORY);
    }

    public Mistake address(long theirs, long ours) {
        return mistake(
                "address",
                "used the wrong address",
                "%s went to %s, and must go to %s.".formatted(withOperands(), Hex.of(theirs), Hex.of(ours)),
                Scope.MEMORY);
    }

    public Mistake store(long theirs, int theirSize, Commit ours) {
        String detail = "%s stored %s in %s, and must store %s in %d."
                .formatted(
                        withOperands(), Hex.of(theirs), Text.count(theirSize, "byte"), Hex.of(ours.stored), ours.size);
        String old = ours.loads() ? " Memory held " + Hex.of(ours.loaded) + "." : "";
        return mistake("store", "stored the wrong value", detail + old, Scope.MEMORY);
    }

    /** The hart's next instruction was at the wrong address. */
    public Mistake next(long theirs, long ours) {
        String detail = "After %s at %s, your hart went to %s, and must go to %s."
                .formatted(text(), Hex.of(pc), Hex.of(theirs), Hex.of(ours));
        long following = pc + instruction.length();
        if (instruction.kind() == Kind.BRANCH && (theirs == following || ours == following)) {
            return mistake(
                    "condition",
                    ours == following ? "branched when it must not" : "did not branch when it must",
                    detail,
                    Scope.FLOW);
        } else if (instruction.kind() == Kind.JUMP_REGISTER && theirs == (ours | 1)) {
            return mistake("target", "did not clear bit 0 of its target", detail, Scope.FLOW);
        }
        return isJump(instruction)
                ? mistake("target", "jumped to the wrong address", detail, Scope.FLOW)
                : new Mistake(
                        "next pc",
                        "The pc did not move on to the next instruction",
                        detail + " If it took a trap there, it did not enter the handler that mtvec or stvec names.",
                        Scope.FLOW);
    }

    public static boolean isJump(Instruction instruction) {
        Kind kind = instruction.kind();
        return kind == Kind.BRANCH || kind == Kind.JUMP || kind == Kind.JUMP_REGISTER;
    }

    public Mistake fetch(int theirs, int ours) {
        return new Mistake(
                "fetch",
                "The wrong instruction was fetched",
                "At %s your hart ran %s, and memory holds %s."
                        .formatted(Hex.of(pc), Disassembler.text(theirs, pc), Disassembler.text(ours, pc)),
                Scope.FLOW);
    }

    private Mistake mistake(String part, String predicate, String detail, Scope scope) {
        String name = instruction.op().mnemonic();
        return new Mistake(name + " " + part, name + " " + predicate, detail, scope, name);
    }

    private String text() {
        return "'" + Disassembler.text(instruction.bits(), pc) + "'";
    }

    private String withOperands() {
        List<String> operands = new ArrayList<>();
        if (instruction.readsRs1() && instruction.rs1() != 0) {
            operands.add(Register.name(instruction.rs1()) + " = " + Hex.of(first));
        }
        if (instruction.rs2() != 0 && instruction.rs2() != instruction.rs1()) {
            operands.add(Register.name(instruction.rs2()) + " = " + Hex.of(second));
        }
        return operands.isEmpty() ? text() : "With " + String.join(" and ", operands) + ", " + text();
    }
}
