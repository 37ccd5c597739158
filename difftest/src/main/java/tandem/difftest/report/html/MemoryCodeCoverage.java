package tandem.difftest.report.html;

import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.engine.EdgeCoverage;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.kernel.FunctionNames;
import tandem.difftest.guest.kernel.KernelCode;
import tandem.difftest.guest.source.SourceMap;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;

/** The kernel's functions that deal with memory, known by their names, and which of their lines programs ran. */
final class MemoryCodeCoverage {
    private MemoryCodeCoverage() {}

    /** Without debugging information, each instruction counts as a line. */
    record Function(String name, String file, int ran, int lines, List<Listing.Row> rows) {
        int percent() {
            return 100 * ran / lines;
        }
    }

    private record Piece(SourceLine line, boolean ran, boolean isOneWay) {}

    static List<Function> of(Guest guest, EdgeCoverage edges) {
        return new KernelCode(guest.kernel())
                        .sites()
                        .map(site -> piece(site, guest.kernelSource(), edges))
                        .filter(piece -> FunctionNames.servesProgramsMemory(piece.line.function()))
                        .collect(Collectors.groupingBy(
                                piece -> piece.line.function(), TreeMap::new, Collectors.toList()))
                        .values()
                        .stream()
                        .map(pieces -> function(pieces, guest.kernelSource()))
                        .sorted(Comparator.comparingInt(Function::percent))
                        .toList();
    }

    private static Piece piece(KernelCode.Site site, SourceMap source, EdgeCoverage edges) {
        long pc = site.pc();
        SourceLine line = source.at(pc, pc)
                .line()
                .orElseGet(() -> new SourceLine(
                        site.function().name(),
                        "",
                        (int) (pc - site.function().address()),
                        Hex.of(pc) + "  " + Disassembler.text(site.instruction().bits(), pc)));
        boolean isOneWay =
                site.instruction().kind() == Behaviour.Kind.BRANCH && edges.fellThrough(pc) != edges.jumped(pc);
        return new Piece(line, edges.fellThrough(pc) || edges.jumped(pc), isOneWay);
    }

    private static Function function(List<Piece> pieces, SourceMap source) {
        SourceLine first = pieces.get(0).line;
        NavigableMap<Integer, List<Piece>> lines = pieces.stream()
                .filter(piece -> piece.line.file().equals(first.file()))
                .collect(Collectors.groupingBy(piece -> piece.line.line(), TreeMap::new, Collectors.toList()));
        List<SourceLine> text =
                first.file().isEmpty() ? List.of() : source.excerpt(first.file(), lines.firstKey(), lines.lastKey());
        List<Listing.Row> rows = (text.isEmpty()
                        ? lines.values().stream().map(same -> same.get(0).line)
                        : text.stream())
                .map(line ->
                        new Listing.Row(line.line(), line.text(), look(lines.getOrDefault(line.line(), List.of()))))
                .toList();
        long ran = lines.values().stream()
                .filter(same -> same.stream().anyMatch(Piece::ran))
                .count();
        return new Function(first.function(), first.file(), (int) ran, lines.size(), rows);
    }

    private static String look(List<Piece> line) {
        if (line.stream().noneMatch(Piece::ran)) {
            return line.isEmpty() ? "plain" : "missed";
        }
        return line.stream().anyMatch(Piece::isOneWay) ? "one-way" : "ran";
    }
}
