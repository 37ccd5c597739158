package tandem.emulator.isa;

import java.util.ArrayList;
import java.util.List;

/** Where one operand lies in an instruction. The same description decodes and encodes it. */
public final class Field {
    /** An operand that the format does not have. It reads as zero, and so as {@code x0}. */
    static final Field NONE = fixed(0);

    private final List<Bit> bits;
    private final int bias;
    private final boolean signed;
    private final boolean zeroIsReserved;

    private record Bit(int inValue, int inInstruction) {}

    private Field(List<Bit> bits, int bias, boolean signed, boolean zeroIsReserved) {
        this.bits = bits;
        this.bias = bias;
        this.signed = signed;
        this.zeroIsReserved = zeroIsReserved;
    }

    /**
     * A field written as the specification draws it: {@code "4:1|11@11"} puts bits 4 to 1 of the value, and then
     * bit 11, into the instruction from its bit 11 downwards.
     */
    static Field bits(String... pieces) {
        List<Bit> bits = new ArrayList<>();
        for (String piece : pieces) {
            int at = piece.indexOf('@');
            int position = Integer.parseInt(piece.substring(at + 1));
            for (String range : piece.substring(0, at).split("\\|", -1)) {
                String[] ends = range.split(":", -1);
                for (int bit = Integer.parseInt(ends[0]); bit >= Integer.parseInt(ends[ends.length - 1]); bit--) {
                    bits.add(new Bit(bit, position--));
                }
            }
        }
        return new Field(List.copyOf(bits), 0, false, false);
    }

    static Field fixed(int value) {
        return new Field(List.of(), value, false, false);
    }

    static Field register(int topBit) {
        return bits("4:0@" + topBit);
    }

    static Field floatRegister(int topBit) {
        return register(topBit).floating();
    }

    /** One of x8 to x15, in three bits. */
    static Field popularRegister(int topBit) {
        return new Field(bits("2:0@" + topBit).bits, 8, false, false);
    }

    /** The same field, naming a floating-point register. */
    Field floating() {
        return new Field(bits, bias + Register.FIRST_FLOAT, signed, zeroIsReserved);
    }

    Field signed() {
        return new Field(bits, bias, true, zeroIsReserved);
    }

    Field nonZero() {
        return new Field(bits, bias, signed, true);
    }

    long extract(int instruction) {
        long value = 0;
        int top = 0;
        for (Bit bit : bits) {
            value |= (instruction >>> bit.inInstruction & 1L) << bit.inValue;
            top = Math.max(top, bit.inValue);
        }
        return bias + (signed ? value << (63 - top) >> (63 - top) : value);
    }

    /** The instruction bits that stand for {@code value}, which must fit. */
    int insert(long value) {
        int instruction = 0;
        for (Bit bit : bits) {
            instruction |= (int) ((value - bias) >>> bit.inValue & 1) << bit.inInstruction;
        }
        if (extract(instruction) != value || !accepts(instruction)) {
            throw new IllegalArgumentException("the operand " + value + " does not fit");
        }
        return instruction;
    }

    boolean accepts(int instruction) {
        return !zeroIsReserved || extract(instruction) != 0;
    }
}
