package tandem.emulator.hart;

import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Instruction;

/** Carries out the common kinds of instruction, and hands the rest on. The fast and the logged loop both come here. */
final class Interpreter {
    private final long[] x;
    private final DataPort data;
    private final Atomics atomics;
    private final FloatInstructions floats;
    private final SystemInstructions system;
    private final boolean ctzwSeesAllBits;

    Interpreter(Hart hart) {
        this.x = hart.x;
        this.data = hart.data;
        this.atomics = hart.atomics;
        this.floats = new FloatInstructions(hart);
        this.ctzwSeesAllBits = hart.profile.has(Trait.CTZW_SEES_ALL_BITS);
        this.system = new SystemInstructions(hart);
    }

    /** Runs one instruction and gives the next pc, or throws a {@link GuestException} with no register changed. */
    long execute(Instruction i, long pc) {
        long next = pc + i.length();
        long a = x[i.rs1()];
        long b = x[i.rs2()];
        long immediate = i.immediate();
        long result;
        switch (i.kind()) {
            case COMPUTE -> result = RowFunctions.ALL.apply(i.op().ordinal(), a, b + immediate);
            case BRANCH -> {
                return RowFunctions.ALL.apply(i.op().ordinal(), a, b) != 0 ? pc + immediate : next;
            }
            case LOAD -> result = Alu.signExtend(data.load(a + immediate, i.size()), i.size());
            case LOAD_UNSIGNED -> result = data.load(a + immediate, i.size());
            case STORE -> {
                data.store(a + immediate, i.size(), b);
                return next;
            }
            case JUMP -> {
                result = next;
                next = pc + immediate;
            }
            case JUMP_REGISTER -> {
                result = next;
                next = (a + immediate) & ~1L;
            }
            case ADD_TO_PC -> result = pc + immediate;
            case COUNT_ZEROS_OF_WORD ->
                result = ctzwSeesAllBits && a != 0
                        ? Long.numberOfTrailingZeros(a)
                        : i.function().applyAsLong(a, b);
            case LOAD_RESERVED, STORE_CONDITIONAL, ATOMIC -> result = atomics.execute(i, a, b);
            case FLOAT, FLOAT_LOAD, FLOAT_STORE -> result = floats.execute(i, a, b);
            default -> {
                return system.execute(i, pc);
            }
        }
        x[i.rd()] = result;
        x[0] = 0;
        return next;
    }
}
