package tandem.emulator.isa;

/** Writes instructions as text, without aliases, so that each line names the row that ran. */
public final class Disassembler {
    private Disassembler() {}

    /** The text of the instruction {@code bits} at address {@code pc}. */
    public static String text(int bits, long pc) {
        Instruction instruction = Instruction.decode(bits);
        StringBuilder text = new StringBuilder(instruction.op().mnemonic()).append(' ');
        instruction.op().format().syntax.chars().forEach(symbol -> text.append(operand(symbol, instruction, pc)));
        return text.toString().strip();
    }

    private static String operand(int symbol, Instruction instruction, long pc) {
        long immediate = instruction.immediate();
        return switch (symbol) {
            case 'd' -> Register.name(instruction.rd());
            case 's' -> Register.name(instruction.rs1());
            case 't' -> Register.name(instruction.rs2());
            case 'r' -> Register.name(instruction.rs3());
            case 'm' -> Format.ROUNDING_MODES.get(instruction.roundingMode());
            case 'z' -> Integer.toString(instruction.rs1());
            case 'i' -> Long.toString(immediate);
            case 'u' -> Hex.of(immediate >>> 12 & 0xfffff);
            case 'p' -> Hex.of(pc + immediate);
            case 'c' -> Csr.describe((int) immediate);
            default -> Character.toString(symbol);
        };
    }
}
