package tandem.emulator.elf;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a compiler notes in the section {@code .riscv.attributes}: the extensions that it was allowed to use. */
public final class ArchitectureAttribute {
    /** The tag 5 and its string, as in "rv64i2p1_m2p0_zcb1p0". */
    private static final Pattern ARCHITECTURE = Pattern.compile("\\x05rv64([a-z0-9_]{1,2000})\\x00");

    private static final Pattern VERSION = Pattern.compile("\\d+p\\d+$");
    private static final int MOST_BYTES = 1 << 16;

    private ArchitectureAttribute() {}

    /** Their names, in lower case and without versions. There are none if the file does not say. */
    public static List<String> extensionsOf(Executable file) {
        String text = file.section(".riscv.attributes")
                .map(Section::bytes)
                .map(bytes -> StandardCharsets.ISO_8859_1.decode(bytes.limit(Math.min(bytes.limit(), MOST_BYTES))))
                .map(CharSequence::toString)
                .orElse("");
        Matcher found = ARCHITECTURE.matcher(text);
        return found.find()
                ? Stream.of(found.group(1).split("_"))
                        .map(name -> VERSION.matcher(name).replaceFirst(""))
                        .filter(name -> !name.isEmpty())
                        .toList()
                : List.of();
    }
}
