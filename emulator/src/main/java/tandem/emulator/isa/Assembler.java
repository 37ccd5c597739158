package tandem.emulator.isa;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringTokenizer;

/**
 * A small assembler that reads what {@link Disassembler} writes. It adds labels, {@code #} comments, {@code .half},
 * {@code .word}, {@code .zero}, {@code .balign}, and {@code li}, which loads any constant or the address of a label.
 */
public final class Assembler {
    private final long origin;
    private final Map<String, Long> labels;
    private final boolean knowsLabels;
    private final ByteArrayOutputStream code = new ByteArrayOutputStream();

    private Assembler(long origin, Map<String, Long> labels, boolean knowsLabels) {
        this.origin = origin;
        this.labels = labels;
        this.knowsLabels = knowsLabels;
    }

    /** The machine code of {@code source}, to be loaded at {@code origin}. Newlines or semicolons end statements. */
    public static byte[] assemble(long origin, String source) {
        Map<String, Long> labels = new HashMap<>();
        new Assembler(origin, labels, false).pass(source);
        return new Assembler(origin, labels, true).pass(source);
    }

    private byte[] pass(String source) {
        for (String statement : source.replaceAll("#.*", "").replace('\n', ';').split(";", -1)) {
            int colon = statement.indexOf(':');
            if (colon >= 0) {
                labels.put(statement.substring(0, colon).strip(), pc());
            }
            try {
                statement(statement.substring(colon + 1));
            } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
                throw new IllegalArgumentException("in '" + statement.strip() + "': " + e.getMessage(), e);
            }
        }
        return code.toByteArray();
    }

    private void statement(String text) {
        List<String> words = new ArrayList<>();
        for (StringTokenizer tokens = new StringTokenizer(text, " \t\r,()"); tokens.hasMoreTokens(); ) {
            words.add(tokens.nextToken());
        }
        if (words.isEmpty()) {
            return;
        }
        switch (words.get(0)) {
            case "li" -> loadConstant(Register.number(words.get(1)), words.get(2));
            case ".half" -> emit((int) number(words.get(1)), 2);
            case ".word" -> emit((int) number(words.get(1)), 4);
            case ".zero" -> code.writeBytes(new byte[(int) number(words.get(1))]);
            case ".balign" -> code.writeBytes(new byte[(int) Math.floorMod(-pc(), number(words.get(1)))]);
            default -> instruction(words);
        }
    }

    private void instruction(List<String> words) {
        Op op = Op.valueOf(words.get(0).toUpperCase(Locale.ROOT).replace('.', '_'));
        Format format = op.format();
        String operands = format.operands;
        if (operands.length() != words.size() - 1) {
            throw new IllegalArgumentException("the operands should read '" + format.syntax + "'");
        }
        int bits = op.match();
        for (int i = 0; i < operands.length(); i++) {
            String word = words.get(i + 1);
            bits |= switch (operands.charAt(i)) {
                case 'd' -> format.rd.insert(Register.number(word));
                case 's' -> format.rs1.insert(Register.number(word));
                case 't' -> format.rs2.insert(Register.number(word));
                case 'r' -> format.rs3.insert(Register.number(word));
                case 'm' -> format.rounding.insert(Format.ROUNDING_MODES.indexOf(word));
                case 'z' -> format.rs1.insert(number(word));
                case 'u' -> format.immediate.insert(Alu.signExtend(number(word) << 12, 4));
                case 'p' -> format.immediate.insert(number(word) - pc());
                case 'c' -> format.immediate.insert(csrNumber(word));
                default -> format.immediate.insert(number(word));
            };
        }
        emit(bits, Instruction.isCompressed(bits) ? 2 : 4);
    }

    private long csrNumber(String word) {
        return Csr.numberOf(word).map(Long::valueOf).orElseGet(() -> number(word));
    }

    private void loadConstant(int register, String word) {
        if (!isLabel(word)) {
            loadNumber(register, number(word));
            return;
        }
        long offset = number(word) - pc();
        emit(Op.AUIPC, register, 0, offset - low(offset));
        emit(Op.ADDI, register, register, low(offset));
    }

    private void loadNumber(int register, long value) {
        long high = value - low(value);
        if (high == 0) {
            emit(Op.ADDI, register, 0, value);
            return;
        } else if (high == (int) high) {
            emit(Op.LUI, register, 0, high);
        } else {
            int zeros = Long.numberOfTrailingZeros(high);
            loadNumber(register, high >> zeros);
            emit(Op.SLLI, register, register, zeros);
        }
        if (high != value) {
            emit(Op.ADDI, register, register, low(value));
        }
    }

    /** The part that fits the immediate of addi. */
    private static long low(long value) {
        return value << 52 >> 52;
    }

    private void emit(Op op, int rd, int rs1, long immediate) {
        Format format = op.format();
        emit(op.match() | format.rd.insert(rd) | format.rs1.insert(rs1) | format.immediate.insert(immediate), 4);
    }

    private long number(String word) {
        if (!isLabel(word)) {
            return word.startsWith("0x") ? Long.parseUnsignedLong(word.substring(2), 16) : Long.parseLong(word);
        }
        if (knowsLabels && !labels.containsKey(word)) {
            throw new IllegalArgumentException("there is no label " + word);
        }
        return labels.getOrDefault(word, pc());
    }

    private static boolean isLabel(String word) {
        return Character.isLetter(word.charAt(0));
    }

    private void emit(int bits, int length) {
        for (int i = 0; i < length; i++) {
            code.write(bits >>> (8 * i));
        }
    }

    private long pc() {
        return origin + code.size();
    }
}
