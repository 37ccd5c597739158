package tandem.difftest.guest.source;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import tandem.difftest.guest.dwarf.DebugInfo;
import tandem.difftest.io.Lazy;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Symbols;

/** Names the addresses of one executable: by symbol, and by line where it has debugging information. */
public final class SourceMap {
    private static final int LONGEST_TEXT = 160;

    private final String program;
    private final Executable executable;
    private final Symbols symbols;
    private final CallSites callSites;
    private final Supplier<DebugInfo> info;
    private final SourceFiles files;
    private final Map<String, List<String>> texts = new ConcurrentHashMap<>();

    /** The kernel has no program name. */
    public SourceMap(String program, Executable executable, SourceFiles files) {
        this.program = program;
        this.executable = executable;
        this.symbols = executable.symbols();
        this.callSites = new CallSites(executable);
        this.info = new Lazy<>(() -> DebugInfo.of(executable));
        this.files = files;
    }

    public Executable executable() {
        return executable;
    }

    public Symbols symbols() {
        return symbols;
    }

    public CallSites callSites() {
        return callSites;
    }

    /** The instruction that was linked at one address, and runs at {@code pc}. */
    public CodeLocation at(long pc, long linked) {
        return new CodeLocation(pc, symbols.describe(linked).orElse(""), program, lines(linked));
    }

    /** The call that returns to an address. It may be the last of its function, so the byte before names it. */
    public CodeLocation callBefore(long returnAddress) {
        String symbol = symbols.containing(returnAddress - 1)
                .map(caller -> caller.describe(returnAddress))
                .orElse("");
        return new CodeLocation(returnAddress, symbol, program, lines(returnAddress - 1));
    }

    /** All the lines of a file. None if the text is not at hand. */
    public List<String> text(String file) {
        return texts.computeIfAbsent(file, this::read);
    }

    /** The lines of a file from one number to another, with their indentation. None if the text is not at hand. */
    public List<SourceLine> excerpt(String file, int first, int last) {
        List<String> all = text(file);
        return IntStream.rangeClosed(Math.max(1, first), Math.min(last, all.size()))
                .mapToObj(line ->
                        new SourceLine("", file, line, cut(all.get(line - 1).replace("\t", "    "))))
                .toList();
    }

    private static String cut(String text) {
        return text.length() > LONGEST_TEXT ? text.substring(0, LONGEST_TEXT) + "..." : text;
    }

    private List<SourceLine> lines(long address) {
        return info.get().at(address).stream().map(this::withText).toList();
    }

    private SourceLine withText(SourceLine line) {
        List<String> all = text(line.file());
        if (line.line() < 1 || line.line() > all.size()) {
            return line;
        }
        return line.withText(cut(all.get(line.line() - 1).replace('\t', ' ').strip()));
    }

    private List<String> read(String file) {
        return files.read(file)
                .map(bytes -> new String(bytes, StandardCharsets.UTF_8)
                        .replace("\uFEFF", "")
                        .lines()
                        .toList())
                .orElse(List.of());
    }
}
