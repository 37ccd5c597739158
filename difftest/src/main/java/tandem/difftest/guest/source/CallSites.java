package tandem.difftest.guest.source;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;

/**
 * Tells a return address from a value that only looks like one. A function that was never called still saves whatever
 * was in ra: the start of a program, a kernel's main after {@code mret}, and the first function of a new process.
 */
public final class CallSites {
    private final Executable code;

    CallSites(Executable code) {
        this.code = code;
    }

    /** Whether the function that contains {@code pc} can have been called by the instruction before that address. */
    public boolean mayReturn(long pc, long returnAddress) {
        Optional<Symbols.Symbol> callee = code.symbols().containing(pc);
        if (code.symbols().containing(returnAddress - 1).isEmpty()
                || callee.filter(this::isEntry).isPresent()) {
            return false;
        }
        Instruction last = decode(returnAddress - 4);
        if (last.length() == 4 && isCall(last)) {
            OptionalLong target = targetOf(returnAddress - 4);
            return target.isEmpty() || callee.isEmpty() || mayLead(target.getAsLong(), callee.get());
        }
        Instruction compressed = decode(returnAddress - 2);
        return compressed.length() == 2 && isCall(compressed);
    }

    /** A label in assembly has no size, and may reach over the code that follows it. */
    private boolean isEntry(Symbols.Symbol function) {
        return function.address() == code.entry() && function.size() > 0;
    }

    /** A function with no frame of its own leaves no trace when it jumps to another, or calls it. */
    private boolean mayLead(long target, Symbols.Symbol callee) {
        Symbols.Symbol called = code.symbols().containing(target).orElse(callee);
        if (called.equals(callee) || called.size() == 0 || callee.size() == 0) {
            return true;
        }
        for (long pc = called.address();
                pc < called.address() + called.size();
                pc += decode(pc).length()) {
            Instruction instruction = decode(pc);
            boolean returns = instruction.kind() == Behaviour.Kind.JUMP_REGISTER
                    && instruction.rd() == 0
                    && instruction.rs1() == Register.RA;
            if (isJump(instruction) && !returns) {
                OptionalLong next = targetOf(pc);
                boolean staysInside = next.isPresent()
                        && Long.compareUnsigned(next.getAsLong() - called.address(), called.size()) < 0;
                if (isCall(instruction) ? next.orElse(callee.address()) == callee.address() : !staysInside) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Where the jump at this address goes, if the code says: it is a jal, or a jalr after an auipc. */
    private OptionalLong targetOf(long pc) {
        Instruction jump = decode(pc);
        Instruction before = decode(pc - 4);
        if (jump.kind() == Behaviour.Kind.JUMP) {
            return OptionalLong.of(pc + jump.immediate());
        }
        return before.kind() == Behaviour.Kind.ADD_TO_PC && before.rd() == jump.rs1()
                ? OptionalLong.of(pc - 4 + before.immediate() + jump.immediate())
                : OptionalLong.empty();
    }

    private static boolean isJump(Instruction instruction) {
        return instruction.kind() == Behaviour.Kind.JUMP || instruction.kind() == Behaviour.Kind.JUMP_REGISTER;
    }

    private static boolean isCall(Instruction instruction) {
        return isJump(instruction) && instruction.rd() == Register.RA;
    }

    private Instruction decode(long pc) {
        return Instruction.decode(Instruction.bitsOf(code.wordAt(pc)));
    }
}
