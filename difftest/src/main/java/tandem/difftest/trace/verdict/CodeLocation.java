package tandem.difftest.trace.verdict;

import java.util.List;
import java.util.Optional;
import tandem.emulator.isa.Hex;

/**
 * An address in code, and what is known of it. What is not known is empty.
 *
 * @param symbol with the offset from it
 * @param program empty for the kernel
 * @param source the instruction's own line, and then those of the calls that were inlined to put it there
 */
public record CodeLocation(long pc, String symbol, String program, List<SourceLine> source) {
    public static CodeLocation unnamed(long pc) {
        return new CodeLocation(pc, "", "", List.of());
    }

    public Optional<SourceLine> line() {
        return source.stream().findFirst();
    }

    /** The innermost, even if it was inlined. Without a symbol, the address. */
    public String function() {
        return line().map(SourceLine::function)
                .filter(name -> !name.isEmpty())
                .orElse(symbol.isEmpty() ? Hex.of(pc) : symbol.replaceAll("[+.].*", ""));
    }

    /** Such as {@code 0x1a4 <main+0x1c in sh>}. */
    public String address() {
        String name = (symbol + (program.isEmpty() ? "" : " in " + program)).strip();
        return name.isEmpty() ? Hex.of(pc) : Hex.of(pc) + " <" + name + ">";
    }

    /** All in one line. */
    public String withText() {
        return (this + line().map(line -> "  " + line.text()).orElse("")).strip();
    }

    /** Such as {@code kernel/vm.c:412}. */
    public String fileAndLine() {
        return line().map(SourceLine::toString).orElse("");
    }

    @Override
    public String toString() {
        return (address() + " " + fileAndLine()).strip();
    }
}
