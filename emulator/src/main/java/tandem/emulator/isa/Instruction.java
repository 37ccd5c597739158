package tandem.emulator.isa;

import java.util.function.LongBinaryOperator;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Behaviour.Kind;

/**
 * A decoded instruction. It repeats the parts of its row's behaviour so that the interpreter finds them in one object.
 *
 * @param bits the encoding, with the upper half zero for a compressed instruction
 */
public record Instruction(
        int bits,
        int length,
        Op op,
        Kind kind,
        LongBinaryOperator function,
        int size,
        int rd,
        int rs1,
        int rs2,
        int rs3,
        int roundingMode,
        long immediate) {
    private static final Op[] TABLE = Op.values();

    /** Recent results, by a hash of their bits. Threads may race for a slot, since an instruction never changes. */
    private static final @Nullable Instruction[] RECENT = new Instruction[1 << 16];

    /** Decodes the instruction that starts in the low half of {@code word}. */
    public static Instruction decode(int word) {
        int bits = bitsOf(word);
        int slot = (bits * 0x9e3779b1) >>> 16;
        Instruction known = RECENT[slot];
        if (known == null || known.bits != bits) {
            known = search(bits);
            RECENT[slot] = known;
        }
        return known;
    }

    private static Instruction search(int bits) {
        int row = 0;
        while (!TABLE[row].matches(bits)) {
            row++;
        }
        return of(TABLE[row], bits);
    }

    private static Instruction of(Op op, int bits) {
        Format format = op.format();
        Behaviour behaviour = op.behaviour();
        return new Instruction(
                bits,
                isCompressed(bits) ? 2 : 4,
                op,
                behaviour.kind(),
                behaviour.function(),
                behaviour.size(),
                (int) format.rd.extract(bits),
                (int) format.rs1.extract(bits),
                (int) format.rs2.extract(bits),
                (int) format.rs3.extract(bits),
                (int) format.rounding.extract(bits),
                format.immediate.extract(bits));
    }

    /** What these bits are to a hart that lacks the instruction. */
    public Instruction asIllegal() {
        return of(Op.ILLEGAL, bits);
    }

    public static boolean isCompressed(int word) {
        return (word & 3) != 3;
    }

    /** The instruction in {@code word}, without whatever follows a compressed one. */
    public static int bitsOf(int word) {
        return isCompressed(word) ? word & 0xffff : word;
    }

    /** Whether it is anything but plain arithmetic, a load, a store or a jump. */
    public boolean isSpecial() {
        return !kind.isPlain();
    }

    /** Whether it is of the kind with which spinlocks are taken: an lr, or a swap that uses what it finds. */
    public boolean takesLock() {
        return kind == Kind.LOAD_RESERVED || ((op == Op.AMOSWAP_W || op == Op.AMOSWAP_D) && rs2 != 0 && rd != 0);
    }

    /** Whether it jumps backwards if it jumps, and is neither a call nor a return. */
    public boolean mayCloseLoop() {
        return (kind == Kind.BRANCH || kind == Kind.JUMP) && rd == 0 && immediate <= 0;
    }

    public boolean isCall() {
        return rd == Register.RA && (kind == Kind.JUMP || kind == Kind.JUMP_REGISTER);
    }

    /** Of an integer register. An atomic instruction counts as a store. */
    public boolean loads() {
        return kind == Kind.LOAD || kind == Kind.LOAD_UNSIGNED || kind == Kind.LOAD_RESERVED;
    }

    public boolean stores() {
        return kind == Kind.STORE || kind == Kind.ATOMIC || kind == Kind.STORE_CONDITIONAL;
    }

    public boolean accessesCsr() {
        return kind == Kind.CSR_SWAP || kind == Kind.CSR_MODIFY;
    }

    public boolean writesCsr() {
        return kind == Kind.CSR_SWAP || (kind == Kind.CSR_MODIFY && rs1 != 0);
    }

    public boolean returnsFromTrap() {
        return kind == Kind.MRET || kind == Kind.SRET;
    }

    /** Whether the rs1 field names a register. In fli and three CSR instructions it is a number. */
    public boolean readsRs1() {
        return op.format() != Format.CSR_IMMEDIATE && op.format() != Format.FLOAT_CONSTANT;
    }
}
