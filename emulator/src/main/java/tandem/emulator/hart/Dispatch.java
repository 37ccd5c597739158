package tandem.emulator.hart;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;

/**
 * The inner loop of the interpreter: one switch, with a case for each row of {@link Op} that computes, jumps, or loads
 * or stores an integer. {@link DispatchGenerator} writes it from the rows. It calls nothing and cannot trap.
 *
 * <p>It reads an instruction as one word: the case, rd, rs1 and rs2 in a byte each, and then the immediate.
 */
abstract class Dispatch {
    /** The case of every instruction that is left to the {@link Interpreter}. */
    static final int OTHER = 0;

    /** The case of an instruction that does nothing here. */
    static final int NOTHING = 1;

    static final int FIRST_ROW = 2;

    /** The rows that have a case, in the order of their cases. An abbreviation shares that of its full form. */
    static final List<Op> ROWS = new ArrayList<>();

    private static final int[] CASES = numberCases();

    static final Dispatch ALL = DispatchGenerator.generate();

    /**
     * Runs the words from {@code first} up to {@code last}. It stops before one that has no case, or whose access the
     * TLB does not hold.
     *
     * @param end the address after the block, which a jump links
     * @return the index of the first word that has not run. After a jump that is negated, and the port has the pc.
     */
    abstract int run(Port port, long[] words, int first, int last, long end);

    private static int[] numberCases() {
        IdentityHashMap<Behaviour, Integer> numbers = new IdentityHashMap<>();
        int[] cases = new int[Op.values().length];
        for (Op op : Op.values()) {
            Behaviour behaviour = op.behaviour();
            if (behaviour.kind().isPlain() && numbers.putIfAbsent(behaviour, FIRST_ROW + ROWS.size()) == null) {
                ROWS.add(op);
            }
            cases[op.ordinal()] = numbers.getOrDefault(behaviour, behaviour.kind() == Kind.FENCE ? NOTHING : OTHER);
        }
        return cases;
    }

    /** An offset from the pc is kept as one from the start of the page, in which the instruction has this place. */
    static long pack(Instruction i, int place) {
        int number = CASES[i.op().ordinal()];
        if (i.rd() == 0 && (i.kind() == Kind.COMPUTE || i.kind() == Kind.ADD_TO_PC)) {
            number = NOTHING;
        } else if (i.rd() == 0 && i.loads()) {
            number = OTHER;
        }
        boolean isRelative = i.kind() == Kind.BRANCH || i.kind() == Kind.JUMP || i.kind() == Kind.ADD_TO_PC;
        long immediate = i.immediate() + (isRelative ? place : 0);
        return number | i.rd() << 8 | i.rs1() << 16 | i.rs2() << 24 | immediate << 32;
    }

    // The generated loop calls these by name.

    static int caseOf(long word) {
        return (int) word & 0xff;
    }

    static void setRd(long value, long[] x, long word) {
        x[(int) word >>> 8 & 0xff] = value;
    }

    static long rs1(long[] x, long word) {
        return x[(int) word >>> 16 & 0xff];
    }

    static long rs2(long[] x, long word) {
        return x[(int) word >>> 24];
    }

    static long immediate(long word) {
        return word >> 32;
    }

    static long target(long word, long end) {
        return Paging.pageOf(end - 1) + immediate(word);
    }

    static void jump(long target, Port port, long word, long end) {
        port.pc = target & ~1L;
        setRd(end, port.x, word);
        port.x[0] = 0;
    }
}
