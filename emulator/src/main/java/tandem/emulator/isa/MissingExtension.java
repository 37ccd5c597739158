package tandem.emulator.isa;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Extensions that both the emulator and QEMU's default CPU lack, but that compilers use when they build for a profile
 * such as RVA23, or that {@code -cpu max} turns on. Their instructions are illegal on both sides.
 */
public final class MissingExtension {
    private static final String UPPER_HALF = ".".repeat(16);

    private static final List<Row> ROWS = List.of(
            compressed("Zcb", "100 00. ... .. ... 00", "100 010 ... .. ... 00", "100 011 ... 0. ... 00"),
            compressed("Zcb", "100 111 ... 10 ... 01", "100 111 ... 11 0.. 01", "100 111 ... 11 10. 01"),
            compressed("Zcmop", "011 0 0...1 00000 01"),
            full("Zimop", "1.00..0 111.. ..... 100 ..... 1110011", "1.00..1 ..... ..... 100 ..... 1110011"),
            full("Zicond", "0000111 ..... ..... 1.1 ..... 0110011"),
            full("V", "....... ..... ..... ... ..... 1010111", "....... ..... ..... 000 ..... 0.00111"),
            full("V", "....... ..... ..... 101 ..... 0.00111", "....... ..... ..... 11. ..... 0.00111"),
            full("Zfh", "....... ..... ..... 001 ..... 0.00111", ".....10 ..... ..... ... ..... 100..11"),
            full("Zfh", ".....10 ..... ..... ... ..... 1010011", "010000. 00010 ..... ... ..... 1010011"),
            full("Zabha", "....... ..... ..... 00. ..... 0101111"),
            full("Zacas", "00101.. ..... ..... 01. ..... 0101111", "00101.. ..... ..... 100 ..... 0101111"),
            full("Zbkb", "0000100 ..... ..... 100 ..... 011.011", "0000100 ..... ..... 111 ..... 0110011"),
            full("Zbkb", "0110100 00111 ..... 101 ..... 0010011"),
            full("Svinval", "0001011 ..... ..... 000 00000 1110011", "0001100 0000. 00000 000 00000 1110011"),
            csrs("V", 0x008, 0x009, 0x00a, 0x00f, 0xc20, 0xc21, 0xc22),
            csrs("Zkr", 0x015, 0x747),
            csrs("Smstateen", 0x10c, 0x10d, 0x10e, 0x10f, 0x30c, 0x30d, 0x30e, 0x30f),
            csrs("Ssaia", 0x150, 0x151, 0x15c, 0xdb0),
            csrs("Smaia", 0x308, 0x309, 0x350, 0x351, 0x35c, 0xfb0),
            csrs("Sscofpmf", 0xda0));

    private record Row(String extension, List<Pattern> patterns, List<Integer> csrs) {}

    private MissingExtension() {}

    private static Row compressed(String extension, String... drawings) {
        return full(extension, Stream.of(drawings).map(UPPER_HALF::concat).toArray(String[]::new));
    }

    private static Row full(String extension, String... drawings) {
        return new Row(extension, Stream.of(drawings).map(Pattern::of).toList(), List.of());
    }

    private static Row csrs(String extension, Integer... numbers) {
        return new Row(extension, List.of(), List.of(numbers));
    }

    /** The name of the extension that has this instruction, or the CSR that it uses. */
    public static Optional<String> of(Instruction instruction) {
        return ROWS.stream()
                .filter(row -> instruction.op() == Op.ILLEGAL
                        ? row.patterns.stream().anyMatch(pattern -> pattern.matches(instruction.bits()))
                        : instruction.accessesCsr() && row.csrs.contains((int) instruction.immediate()))
                .map(Row::extension)
                .findFirst();
    }
}
